"""One entry a claim in pytest's cache. An entry that is damaged, or half written, is as good as none."""

import contextlib
import hashlib
import json
import re

import pytest

from ...report.record import Finding
from .fingerprint import Keys


def recall(cache: pytest.Cache, nodeid: str, keys: Keys) -> Finding | None:
    try:
        entry = cache.get(_slot(nodeid), None)
    except RecursionError:
        return None
    if not (isinstance(entry, dict) and isinstance(text := entry.get("finding"), str)):
        return None
    # The checksum covers the key, so that no mixture of two entries can pass.
    if entry.get("checksum") not in (_checksum(keys.meaning, text), _checksum(keys.wording, text)):
        return None
    finding: Finding = json.loads(text)
    finding["seconds"] = 0.0
    return finding


def keep(cache: pytest.Cache, nodeid: str, keys: Keys, finding: Finding) -> None:
    text = json.dumps(finding)
    key = keys.wording if _may_quote(finding, keys) else keys.meaning
    # pytest warns of a cache that it cannot write to, and -W error must not turn that into a verdict.
    with contextlib.suppress(OSError, pytest.PytestWarning):
        cache.set(_slot(nodeid), {"checksum": _checksum(key, text), "finding": text})


def _may_quote(finding: Finding, keys: Keys) -> bool:
    """Whether moving or renaming something could change its text. A plain pass outlives such edits."""
    if finding["failures"] or finding["attack"] or finding["hops"]:
        return True
    prose = "\n".join([finding["found"] or "", *finding["notes"], *finding["witness"]])
    return any(re.search(rf"{re.escape(path)}:\d", prose) for path in set(keys.paths))


def _slot(nodeid: str) -> str:
    return f"lambll/{_checksum('', nodeid)[:32]}"


def _checksum(key: str, text: str) -> str:
    return hashlib.sha256(f"{key}\n{text}".encode("utf-8", "backslashreplace")).hexdigest()
