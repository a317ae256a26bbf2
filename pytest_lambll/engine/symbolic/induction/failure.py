"""How an attempt at the induction ends without a proof."""

from ....language.errors import NOWHERE, Span
from ...interface import GaveUp
from .terms.words import Atom, Kind, Word


class StepFailed(GaveUp):
    """The step of the induction does not hold, or could not be shown to. That alone is no attack.

    `tainted` is a word that nothing could be said of.
    """

    def __init__(self, reason: str, span: Span = NOWHERE, *, tainted: Word | None = None) -> None:
        super().__init__(reason)
        self.reason, self.span, self.tainted = reason, span, tainted

    @property
    def unknown(self) -> list[Atom]:
        """The values in that word of which nothing is known but that they are functions of their arguments."""
        return [atom for atom in self.tainted.parts if atom.kind is Kind.OPAQUE] if self.tainted else []

    @property
    def primitives(self) -> set[object]:
        """The names of those functions."""
        return {atom.label[0] for atom in self.unknown if isinstance(atom.label, tuple)}

    def __str__(self) -> str:
        return self.reason if self.span is NOWHERE else f"{self.reason}, in a call of the oracle at {self.span}"


class Revised(Exception):
    """One of the attempt's choices has been changed, and it must start again."""
