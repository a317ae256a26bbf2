"""Files that are past a limit, each with the words that must refuse it.

A kind is made to fill a given number of bytes, so that tests can take it small and a benchmark as large as a file gets.
"""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import NamedTuple

from pytest_lambll.claims.reading.loader import BrokenClaim, load_claims
from pytest_lambll.claims.reading.prepared import prepare
from pytest_lambll.language import limits
from pytest_lambll.language.modules import Loader


class Kind(NamedTuple):
    message: str
    start: str
    piece: Callable[[int], str] | str = ""  # repeated for as long as there is room
    end: str = ""
    least: int = 10_000  # bytes that are enough to pass the limit
    imported: Callable[[], dict[str, str]] = dict

    def write(self, folder: Path, room: int) -> Path:
        pieces, room = [], room - len(self.start) - len(self.end)
        for i in count():
            text = self.piece if isinstance(self.piece, str) else self.piece(i)
            if not text or (room := room - len(text)) < 0:
                break
            pieces.append(text)
        for name, text in self.imported().items():
            (folder / name).write_text(text)
        path = folder / ("claims.yaml" if "claims:" in self.start else "game.bll")
        path.write_text(self.start + "".join(pieces) + self.end)
        return path


def read(path: Path) -> None:
    """Raises what refuses a game, or the first claim of a claims file."""
    if path.suffix == ".bll":
        Loader().load(path)
    elif isinstance(first := load_claims(path)[0], BrokenClaim):
        raise first.error
    else:
        prepare(first)


def _joined(piece: Callable[[int], str], many: int, between: str = "") -> str:
    return between.join(map(piece, range(many)))


def _variables(many: int) -> str:
    return "def a =\n" + _joined(lambda i: f"let x{i} = random in\n", many)


def _in_use(many: int) -> str:
    """In groups, or the xor would be nested too deeply."""
    groups = _joined(lambda j: "(" + _joined(lambda i: f"x{100 * j + i}", 100, " ^ ") + ")", many // 100, " ^ ")
    return _variables(many) + groups


def _ordinary(i: int) -> str:
    return f"def enc{i}(m : S[n]) : S[n] * S[n] =\n  let r = random in\n  (r, F(r) ^ m)\n\n"


def _chain_of_files() -> dict[str, str]:
    return {f"{i}.bll": f'import "{i + 1}.bll" as A' for i in range(60)}


def _files_that_double() -> dict[str, str]:
    imports = 'import "{0}.bll" as A with q = 2q\nimport "{0}.bll" as B with q = 2q + 1'
    return {f"{i}.bll": "param q = 1\n" + imports.format(i + 1) * (i < 29) for i in range(30)}


def _params() -> dict[str, str]:
    return {"g.bll": _joined(lambda i: f"param q{i} = 1\n", 12) + f"param r = ({_joined('q{}'.format, 12, '+')})^16"}


_NESTING, _TUPLE, _NODES = "nested deeper than the limit of 10,000", "limit of 200 levels", "1,000,000 nodes"
_IN_USE, _TYPE, _STRING = "too many names are in use", "10,000 parts or 200 levels", "limit of 4,194,304 bits"
_IMPORTS, _ITEMS, _ALIASES = "50 levels or 2,000 instances", "more items than the limit of 20,000", "aliases expand"
_PRF, _TOO_WIDE = "ideal function F : S[n] -> S[n]\n", "def a = random[99999999]\n"
_WIDE_LET = "let x = (random ^ random ^ random, flipcoin ^ flipcoin, zeros || ones, random == ones) in "
_LOOPS = "loop n^16 times from x = true do " * 9_000
_THOUSAND = str(list(range(1, 1_001)))
_DEFAULTS = "left: flipcoin\nright: flipcoin\nexpect: equivalent\n"
_CLAIM = f"{_DEFAULTS}claims:\n- name: c\n  "

GAMES = {
    "size": Kind("larger than the limit of 1,000,000 bytes", "#" * (limits.FILE_BYTES + 1)),
    "lets": Kind(_NESTING, "def a = ", "let x = true in ", "x", 170_000),
    "wide lets": Kind(_NESTING, "def a = ", _WIDE_LET, "x", 910_000),
    "bangs": Kind(_NESTING, "def a = ", "!", "()", 11_000),
    "parentheses": Kind(_NESTING, "def a = ", "(", "", 11_000),
    "a chain of xor": Kind(_NESTING, "def a = true", "^true", "", 51_000),
    "a chain of calls": Kind(_NESTING, "def a = f", "()", "", 21_000),
    "a product of types": Kind(_NESTING, "type T = B", "*B", "", 21_000),
    "a tuple": Kind(_TUPLE, "def a = (true", ",true", ")"),
    "parameters": Kind(_TUPLE, "def a(x : B", lambda i: f",x{i}:B", ") = x"),
    "a pattern": Kind(_TUPLE, "def a = let (x", lambda i: f",x{i}", ") = true in x"),
    "levels of definitions": Kind(_NODES, "def a0 = flipcoin\n", lambda i: f"def a{i + 1} = a{i}\n", "", 600_000),
    "definitions that double": Kind(_NODES, "def a0 = flipcoin\n", lambda i: f"def a{i + 1} = a{i} ^ a{i}\n"),
    "a list of built-ins": Kind(_NODES, f"def a(x : {'*'.join('B' * 150)}) = [noise(x)", ",noise(x)", "]", 30_000),
    "4,000 variables": Kind(_IN_USE, _variables(4_000) + _joined("x{}".format, 4_000, " ^ ")),
    "9,000 variables": Kind(_IN_USE, _in_use(9_000)),
    "variables of a list": Kind(_IN_USE, _variables(9_000) + f"[{_joined('x{}'.format, 9_000, ', ')}]"),
    "a list of draws": Kind(_IN_USE, "def a = [random", ",random", "]", 35_000),
    "references": Kind(
        _IN_USE, _joined("ref r{} : B\n".format, 9_000) + "def a = " + _joined("get r{}".format, 9_000, " ^ ")
    ),
    "references of definitions": Kind(
        _IN_USE, "def a0 = true\n", lambda i: f"ref r{i} : B\ndef a{i + 1} = get r{i} ^ a{i}\n", "", 150_000
    ),
    "types that double": Kind(_TYPE, "type T0 = B\n", lambda i: f"type T{i + 1} = T{i} * T{i}\n"),
    "pairs that double": Kind(_TYPE, "def a = let x = true in " + "let x = (x, x) in " * 9_000 + "x"),
    "degree": Kind("degree is above the limit of 16", "param q0 = n\n", lambda i: f"param q{i + 1} = q{i} * n\n"),
    "digits": Kind("larger than the limit of 1,000,000,000,000,000,000", "param q = ", "9"),
    "a power": Kind("above the limit of 2^256", "param q = 2^999999999999"),
    "params that square": Kind("above the limit of 2^256", "param q0 = 2\n", lambda i: f"param q{i + 1} = q{i}^2\n"),
    "a length's coefficient": Kind("above the limit of 1,000,000,000,000,000,000", "def a = random[2^100]"),
    "least n": Kind("least n is above the limit of 4,096", "", lambda i: f"param n >= {i + 1}\n", "", 70_000),
    "steps": Kind("limit of degree 64", f"def a = {_LOOPS}x"),
    "uses": Kind("more often than any grade allows", f"def a(f : !B) = {_LOOPS}der(f)"),
    "strings that double": Kind(_STRING, "def a = let x = zeros in " + "let x = x || x in " * 9_000 + "x"),
    "a literal": Kind(_STRING, "def x = 0x", "f", "\ndef a = x || x", 600_000),
    "instances": Kind(_IMPORTS, "", lambda i: f'import "lambll:cpa" as M{i} with q = {i + 1}\n', "", 100_000),
    "instances that double": Kind(_IMPORTS, 'import "0.bll" as A', imported=_files_that_double),
    "levels of imports": Kind(_IMPORTS, 'import "0.bll" as A', imported=_chain_of_files),
    "a string before ordinary definitions": Kind(_STRING, _PRF + _TOO_WIDE, _ordinary),
    "a string after ordinary definitions": Kind(_STRING, _PRF, _ordinary, _TOO_WIDE),
    "nesting after ordinary definitions": Kind(_NESTING, _PRF, _ordinary, "def a = " + "!" * 10_002 + "()"),
    "a token in every byte": Kind(_IN_USE, "def x = random def a = [x", ",x", "]"),
}
CLAIMS = {
    "nested YAML": Kind("nested deeper than the limit of 50", "claims: ", "["),
    "items": Kind(_ITEMS, f"{_DEFAULTS}claims:\n", lambda i: f"- name: c{i}\n", "", 300_000),
    "items after a bang": Kind(_ITEMS, "left: !true\nclaims:\n", lambda i: f"- name: c{i}\n", "", 300_000),
    "broken items": Kind(_ITEMS, "claims: [a", ",a", "]", 41_000),
    "items from lists": Kind(_ITEMS, f"{_DEFAULTS}with: {{q: {_THOUSAND}}}\nclaims:\n", lambda i: f"- name: c{i}\n"),
    "aliases that double": Kind(_ALIASES, "claims:\n- &a0 [a, a]\n", lambda i: f"- &a{i + 1} [*a{i}, *a{i}]\n"),
    "many aliases": Kind(_ALIASES, f"{_CLAIM}marks: [&a aaaaaaaa", ",*a", "]", 600_000),
    "merges": Kind(
        "merge keys are nested deeper than the limit of 50",
        "claims:\n- marks: [&a0 {}" + _joined(lambda i: f", &a{i + 1} {{<<: *a{i}}}", 60) + "]\n  <<: *a60",
    ),
    "keys": Kind("more keys than the limit of 200", _CLAIM, lambda i: f"k{i}: 1\n  "),
    "values": Kind("list is longer than the limit of 1,000", f"{_CLAIM}n: [1", ",1", "]"),
    "values of a default": Kind("list is longer than the limit of 1,000", "claims: [a]\nn: [1", ",1", "]", 41_000),
    "n": Kind("n is larger than the limit of 4,096", f"{_CLAIM}n: 1", ",1", ",4097"),
    "combinations": Kind(
        "in `with` make more combinations than the limit of 1,000",
        f"{_CLAIM}with:\n",
        lambda i: f"    q{i}: {_THOUSAND}\n" * (i < 200),
    ),
    "combinations of many claims": Kind(
        "lists make more combinations than the limit of 1,000",
        f"scheme: {_THOUSAND}\nsecure: [cpa, cca]\nclaims:\n",
        lambda i: f"- name: c{i}\n" * (i < 20_000),
    ),
    "a name": Kind("longer than the limit of 500 characters", "claims:\n- name: ", "a "),
    "a term": Kind(_NESTING, f"{_CLAIM}left: ", "not ", "true", 41_000),
    "products of variables": Kind(
        "more products of variables than the limit of 64",
        f"{_CLAIM}game: g.bll\n  with: {{{_joined('q{}: any'.format, 12, ', ')}}}",
        imported=_params,
    ),
    "a long formula": Kind("longer than the limit of 20,000 characters", f"{_CLAIM}at_most: 1", "+1", "", 21_000),
    "a deep formula": Kind("nested deeper than the limit of 100", f"{_CLAIM}at_most: {'(' * 19_000}"),
    "a formula's digits": Kind("more digits than the limit of 4,000", f"{_CLAIM}at_most: {'9' * 19_000}"),
    "a formula's exponent": Kind("exponent is beyond the limit of 100,000", f"{_CLAIM}at_most: 1e999999999"),
}
