"""Work on a constant of millions of bits is paid for, so that it ends with the budget."""

import pytest

from pytest_lambll.engine.analysis import analyse
from pytest_lambll.engine.interface import Budget, Plan, pose
from pytest_lambll.language.modules import Loader

HMAC = "hmac[1000000](ones[4000000], ones[4000000]) == ones[1000000]"  # hashes 4 GB
ROUNDS = "(loop 2000 times from x = ones[4000000] do {}(x)) == ones[4000000]"  # builds 1 GB


@pytest.mark.parametrize(
    ("left", "right", "engine"),
    [
        *((HMAC, "false", engine) for engine in ("symbolic", "reference", "enumerate")),
        (f"!({HMAC})", "!false", "enumerate"),
        (ROUNDS.format("inc"), "false", "symbolic"),
        (ROUNDS.format("bitnot"), "flipcoin", "symbolic"),
    ],
)
def test_the_budget_runs_out(left, right, engine):
    scope = Loader().load_text("")
    one, other = scope.term(left), scope.term(right)
    findings = analyse(pose(one.term, other.term, one.type, ()), scope, Plan((1,), engine=engine), Budget(2_000_000))
    assert not findings.points
    assert any("the budget ran out" in note for note in findings.notes)
