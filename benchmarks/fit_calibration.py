"""Measure the fit's error rates: `python -m benchmarks.fit_calibration [--curves 300] [--seed 1]`.

Each cell is "wrong / inconclusive": how many curves of a family the fit puts in the other class, and in neither.
"""

import argparse
from collections import Counter

from tests.support.curves import NEGLIGIBLE, NON_NEGLIGIBLE, RANGES, generate, reading


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curves", type=int, default=300, help="for each family and range")
    parser.add_argument("--seed", type=int, default=1, help="the thresholds were chosen on seed 0")
    arguments = parser.parse_args()

    print("| family | " + " | ".join(RANGES) + " |")
    print("|---" * (len(RANGES) + 1) + "|")
    for truth, families in (("negligible", NEGLIGIBLE), ("non-negligible", NON_NEGLIGIBLE)):
        print(f"| **{truth}** |" + " |" * len(RANGES))
        for family in families:
            cells = []
            for sizes in RANGES.values():
                counts = Counter(map(reading, generate(family, sizes, arguments.curves, arguments.seed)))
                cells.append(f"{arguments.curves - counts[truth] - counts['inconclusive']} / {counts['inconclusive']}")
            print(f"| {family.__name__.replace('_', ' ')} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
