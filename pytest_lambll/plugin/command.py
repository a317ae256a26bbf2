"""The entry point of `lambll`. It starts here because only pytest can say which primitives a file sees."""

import contextlib
import io
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import pytest

from .. import cli
from ..language.errors import LambllError, Source
from ..language.files import shown_path
from ..language.primitives import Symbol
from .primitives import primitives_for, symbols_of


def main(argv: Sequence[str] | None = None) -> int:
    by_folder: dict[Path, Mapping[str, Symbol]] = {}

    def find_symbols(path: Path) -> Mapping[str, Symbol]:
        path = Path(os.path.abspath(path))
        folder = path if os.path.isdir(path) else path.parent
        if folder not in by_folder:
            by_folder[folder] = _ask_pytest(path)
        return by_folder[folder]

    return cli.main(argv, find_symbols)


class _Enquiry:
    """Takes the place of the collection, once pytest has read its ini file and loaded its plugins and conftests."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.answer: Mapping[str, Symbol] | LambllError | None = None

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self, session: pytest.Session) -> bool:
        try:
            self.answer = symbols_of(primitives_for(self.path, session), self.path)
        except LambllError as error:
            self.answer = error
        # Nobody reads the summary, and other plugins take seconds to add to it.
        session.config.pluginmanager.unregister(name="terminalreporter")
        return True


def _ask_pytest(path: Path) -> Mapping[str, Symbol]:
    # A file that is missing is reported when it is read.
    enquiry = _Enquiry(next(there for there in (path, *path.parents) if os.path.exists(there)))
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        # pytest writes a JUnit file that the ini file asks for even when it runs nothing.
        options = ["--collect-only", "--capture=no", "--junit-xml=", "-p", "pytest_lambll.plugin"]
        pytest.main([str(enquiry.path), *options], plugins=[enquiry])
    if isinstance(enquiry.answer, LambllError):
        raise enquiry.answer
    if enquiry.answer is None:
        message = f"pytest cannot start here, so the primitives are not known:\n{output.getvalue().strip()}"
        raise LambllError(message, Source(shown_path(path), "").span)
    return enquiry.answer
