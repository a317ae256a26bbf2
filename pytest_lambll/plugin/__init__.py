"""The pytest plugin. pytest loads it in every project where the package is installed, so it must start quickly.

PYTEST_DONT_REWRITE, for the reason that the package gives.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder

import pytest


class _PlainFinder:
    """Keeps pytest from rewriting the package's assertions, as it would those of any plugin.

    Rewriting ignores the bytecode that pip compiled. Where none can be written, as in many containers, it would add
    half a second to every run of claims.
    """

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, path) if name.startswith("pytest_lambll.") else None


_FINDER = _PlainFinder()


def pytest_addhooks(pluginmanager: pytest.PytestPluginManager) -> None:
    sys.meta_path[:] = [_FINDER, *(finder for finder in sys.meta_path if finder is not _FINDER)]
    from . import hooks

    pluginmanager.register(hooks, "lambll-hooks")
