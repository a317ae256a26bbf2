"""Names of items, made so that pytest can select each by its id."""

import re
import sys
from collections.abc import Iterable

from ..report.text import one_line


def item_names(claim_names: Iterable[str]) -> list[str]:
    """The claims' own names, except where pytest could not take one on the command line or tell it from another."""
    taken: dict[str, None] = {}
    for written in claim_names:
        # pytest puts the id in the environment, whose encoding may be ASCII.
        encoding = sys.getfilesystemencoding()
        text = one_line(written).encode(encoding, "backslashreplace").decode(encoding)
        # It splits an id at each `::` before the first bracket.
        head, bracket, tail = text.partition("[")
        name = base = re.sub(r":(?=:)", ": ", head) + bracket + tail or "unnamed"
        copies = 1
        while name in taken:
            copies += 1
            name = f"{base} ({copies})"
        taken[name] = None
    return list(taken)
