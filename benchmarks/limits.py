"""The CPU time to refuse each kind of input that is past a limit, in a file as large as that kind can be.

Name kinds to run only those: `python benchmarks/limits.py lets "9,000 variables"`.
"""

import gc
import sys
import tempfile
import time
from pathlib import Path

from pytest_lambll.language import limits
from pytest_lambll.language.errors import LambllError
from pytest_lambll.language.modules import Loader
from tests.support.past_limits import CLAIMS, GAMES, Kind, read

SECONDS, ROUNDS = 2, 3
KINDS = GAMES | CLAIMS


def refusal(kind: Kind) -> float:
    with tempfile.TemporaryDirectory() as folder:  # a new one, so that no cache knows the file
        path = kind.write(Path(folder), limits.FILE_BYTES)
        gc.collect()
        gc.freeze()  # What earlier kinds left in the caches is no part of this one's cost.
        start = time.process_time()
        try:
            read(path)
        except LambllError as error:
            if kind.message not in str(error):
                raise
            return time.process_time() - start
    sys.exit(f"nothing was refused for `{kind.message}`")


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(KINDS):
        sys.exit(f"no such kind: {', '.join(sorted(unknown))}")
    Loader().load_text("")
    missed = []
    for name in sys.argv[1:] or KINDS:
        seconds = min(refusal(KINDS[name]) for _ in range(ROUNDS))
        print(f"{name:40} {seconds:5.2f} s", flush=True)
        missed += [name] * (seconds >= SECONDS)
    sys.exit(f"over the target of {SECONDS} s: {', '.join(missed)}" if missed else 0)
