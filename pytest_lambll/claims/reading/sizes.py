"""The values of n at which a claim is checked."""

import re
from collections.abc import Iterator, Sequence

from ...language import limits
from ...language.errors import LambllError, Source, Span

DEFAULT_SIZES = (*range(1, 17), 24, 31, 32, 48, 63, 64, 96, 127, 128)

_ENOUGH, _RUN = 5, 8
_PART = re.compile(r"\s*([0-9]+)\s*(?:(?:\.\.|…)\s*([0-9]+)\s*)?")
_HINT = "write `8`, `1..8`, or a list such as `[1..8, 32, 128]`"


def default_sizes(least_n: int, chosen: Sequence[int] | None = None, *, fitted: bool = True) -> tuple[int, ...]:
    """The default range, or the one `chosen` in its place, for games that start at `least_n`.

    It is moved up to there if too little of it would be left, so that a fit has its run of neighbours.
    A fit also needs n to double. Without one, the range keeps its end, which is the n that reports speak of.
    """
    sizes = chosen or DEFAULT_SIZES
    kept = {n for n in sizes if n >= least_n}
    if len(kept) < len(sizes) and not (chosen and len(kept) >= _ENOUGH):
        kept |= set(range(least_n, least_n + min(len(sizes), _RUN)))
        kept |= {2 * least_n - 1, 2 * least_n} if fitted and not chosen and 2 * least_n > max(sizes) else set()
    return tuple(sorted(n for n in kept if n <= limits.LARGEST_N))


def parse_sizes(*texts: str | Source) -> tuple[int, ...]:
    """The ascending values in text such as "1..8, 32". Raises LambllError."""
    sources = [Source("<n>", text) if isinstance(text, str) else text for text in texts]
    sizes: list[int] = []
    for low, high in sorted(ends for source in sources for ends in _ranges(source)):
        sizes += range(max(low, sizes[-1] + 1) if sizes else low, high + 1)
    return tuple(sizes)


def _ranges(source: Source) -> Iterator[tuple[int, int]]:
    listed = source.text.strip()
    start = source.text.find(listed)
    if listed.startswith("[") and listed.endswith("]"):
        listed, start = listed[1:-1], start + 1
    seen = set()
    for part in listed.split(","):
        if part not in seen:
            seen.add(part)
            yield _range(part, Span(source, start, start + len(part)))
        start += len(part) + 1


def _range(part: str, span: Span) -> tuple[int, int]:
    found = _PART.fullmatch(part)
    if not found:
        raise LambllError(f"`{part.strip()[:40]}` is not a value of n or a range", span, _HINT)
    ends = [digits.lstrip("0") or "0" for digits in (found[1], found[2] or found[1])]
    if any(len(end) > 9 or int(end) > limits.LARGEST_N for end in ends):
        raise LambllError(f"n is larger than the limit of {limits.LARGEST_N:,}", span)
    low, high = map(int, ends)
    if low < 1:
        raise LambllError("n starts at 1", span)
    if low > high:
        raise LambllError(f"the range {low}..{high} is empty", span, f"did you mean `{high}..{low}`?")
    return low, high


def describe_sizes(sizes: Sequence[int]) -> str:
    """Ascending values as `parse_sizes` reads them."""
    runs: list[list[int]] = []
    for n in sizes:
        if runs and runs[-1][-1] == n - 1:
            runs[-1].append(n)
        else:
            runs.append([n])
    return ", ".join(f"{run[0]}..{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)
