"""Checking one claim, or recalling its result."""

import contextlib

import pytest

from ..claims.check import Options, check, prepare
from ..claims.claim import Claim
from ..language.errors import LambllError
from ..language.extension import PrimitiveFailed
from ..report.record import Finding, finding_of
from .cache import store
from .cache.fingerprint import Keys, keys_of
from .cache.python_code import Unpinned
from .primitives import symbols_for
from .settings import settings_of


def find(claim: Claim, item: pytest.Item) -> tuple[Finding, bool]:
    """What holds of the claim, and whether that came from the cache. Raises LambllError."""
    settings = settings_of(item.config)
    options = Options(sizes=settings.sizes, budget=settings.budget, seed=settings.seed)
    prepared = prepare(claim, symbols_for(item.path, item.session))
    cache: pytest.Cache | None = getattr(item.config, "cache", None) if settings.cached else None
    keys: Keys | None = None
    if cache is not None:
        with contextlib.suppress(Unpinned):
            keys = keys_of(prepared, options)
    if cache is not None and keys and (known := store.recall(cache, item.nodeid, keys)):
        return known, True
    try:
        finding = finding_of(check(prepared, options))
    except PrimitiveFailed as error:
        raise LambllError(str(error), claim.span) from None
    if cache is not None and keys:
        store.keep(cache, item.nodeid, keys, finding)
    return finding, False
