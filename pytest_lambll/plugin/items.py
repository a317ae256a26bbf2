"""Files and their items. Games are read only when an item runs: a fault during collection would stop the whole run."""

import contextlib
import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from ..claims.reading.claim import BrokenClaim, Claim
from ..claims.reading.loader import load_claims
from ..language.errors import LambllError, Source
from ..language.files import shown_path
from ..report import terminal
from ..report.numbers import short_fraction
from ..report.record import headline
from ..report.text import one_line, printable, rows
from ..report.unchecked import unchecked
from .failure import cause_of, explained, rerun_command
from .naming import item_names
from .options import home, relative


class ClaimFailed(Exception):
    """The claim was checked, and does not hold."""


class GameFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield GameItem.from_parent(self, name="typecheck")


class _Item(pytest.Item):
    """An item with a record for the reports."""

    def __init__(self, *, claim: Claim | BrokenClaim | None = None, position: int = 0, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._position = position
        self._from_cache = False
        name, line = (claim.name, claim.line) if claim else (self.name, 1)
        file = relative(self.path, self.config.rootpath)
        self._unchecked = unchecked(self.nodeid, name, file, line, claim if isinstance(claim, Claim) else None)
        self._record = self._unchecked.copy()

    def annotate_lambll_report(self, report: pytest.TestReport, call: pytest.CallInfo[None]) -> None:
        """Only plain data crosses from a worker, so the record goes as JSON text."""
        if report.when == "call" and call.excinfo:
            # `xfail` says that the claim is false, which a claim that could not be checked has not shown.
            if hasattr(report, "wasxfail") and not isinstance(call.excinfo.value, ClaimFailed):
                report.outcome = "failed"
                del report.wasxfail
            if report.failed:
                vars(report)["lambll_cause"] = cause_of(self._record)
        if report.when != "teardown" and self._is_reported(report):
            vars(report).update(
                lambll_record=json.dumps(self._record),
                lambll_position=self._position,
                lambll_from_cache=self._from_cache,
            )

    def _is_reported(self, report: pytest.TestReport) -> bool:
        return True


class GameItem(_Item):
    def runtest(self) -> None:
        from .checking import check_game

        with contextlib.chdir(home(self.config)):
            check_game(self)

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: object = None) -> str:
        error = self._record["error"] = explained(excinfo.value)
        return "\n".join([printable(error), *rows([("rerun", rerun_command(self))])])

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, one_line(self.path.name)

    def _is_reported(self, report: pytest.TestReport) -> bool:
        return report.failed


class ClaimsFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        with contextlib.chdir(home(self.config)):
            claims = claims_in(self.path)
        file = relative(self.path, self.config.rootpath)
        for position, name in enumerate(item_names(claim.name for claim in claims)):
            # pytest's own id does not match under `--lf` when the name has brackets, and lacks the file's name when
            # the file lies outside the rootdir.
            nodeid = f"{file}::{name}"
            yield ClaimItem.from_parent(self, name=name, nodeid=nodeid, claim=claims[position], position=position)


def claims_in(path: Path) -> list[Claim | BrokenClaim]:
    try:
        return load_claims(path)
    except Exception as error:
        top = Source(shown_path(path), "").span
        return [BrokenClaim(path.name, 1, LambllError(explained(error), top))]


class ClaimItem(_Item):
    def __init__(self, *, claim: Claim | BrokenClaim, **arguments: Any) -> None:
        super().__init__(claim=claim, **arguments)
        self.claim = claim
        self._bad_mark: str | None = None
        readable = isinstance(claim, Claim)  # One that is not fails, even if it asks to be skipped.
        for mark in (mark for mark in claim.marks if readable or mark != "skip"):
            try:
                self.add_marker(mark)
            # Under --strict-markers or -W error, pytest refuses an unknown mark by raising.
            except (AttributeError, Warning, pytest.fail.Exception) as error:
                self._bad_mark = f"cannot use the mark `{mark}`: {error}"
        if claim.skip and readable:
            self.add_marker(pytest.mark.skip(reason=one_line(claim.skip)))
        if claim.xfail:
            self.add_marker(pytest.mark.xfail(reason=one_line(claim.xfail)))

    def runtest(self) -> None:
        self._record, self._from_cache = self._unchecked.copy(), False
        if isinstance(self.claim, BrokenClaim):
            raise self.claim.error
        if self._bad_mark:
            raise LambllError(self._bad_mark, self.claim.span)
        # A run that only lists or skips claims does without the parser and the engines.
        from .checking import find

        with contextlib.chdir(home(self.config)):
            finding, self._from_cache = find(self.claim, self)
        self._record = {**self._record, **finding}
        self._add_properties()
        for warning in finding["warnings"]:
            warnings.warn_explicit(pytest.PytestWarning(one_line(warning)), None, str(self.path), self.claim.line)
        if finding["failures"]:
            raise ClaimFailed

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: object = None) -> str:
        if not isinstance(excinfo.value, ClaimFailed):
            self._record["error"] = explained(excinfo.value)
        place = f"{relative(self.path, home(self.config))}:{self._record['line']}"
        return terminal.failure(self._record, place, rerun_command(self))

    def reportinfo(self) -> tuple[Path, int, str]:
        # Under -v, pytest prints `a.bll` as `a::bll` if the id ends with this title.
        return self.path, self.claim.line - 1, self.name + " " * ("." in self.name.partition("[")[0])

    def _add_properties(self) -> None:
        record = self._record
        last = headline(record["points"], record["verdict"])
        at_largest_n = last and f"{short_fraction(last['upper'])} at n = {last['n']}"
        properties = {
            "verdict": record["verdict"],
            "evidence": record["evidence"],
            "bound": record["closed_form"] or record["bound"] or at_largest_n,
            "bits": record["bits"],
            "calls_log2": record["calls_log2"],
            "scope": terminal.scope_text(record) or None,
            "assumes": ", ".join(record["assumes"]) or None,
        }
        others = [pair for pair in self.user_properties if pair[0] not in properties]
        self.user_properties[:] = others + [pair for pair in properties.items() if pair[1] is not None]


def without_stray_bracket(argument: str, folder: Path) -> str:
    """pytest 9.2 prints the id `Pr[bad] is small` with a `]` at its end. Such an argument means that claim."""
    file, _, name = argument.partition("::")
    names = item_names(claim.name for claim in claims_in(folder / file))
    return argument[:-1] if name not in names and name[:-1] in names else argument
