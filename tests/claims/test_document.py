"""A long file is read by libyaml, and must give the nodes that PyYAML's own parser gives."""

import os
import random
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest
import yaml

from pytest_lambll.claims.reading import document
from pytest_lambll.language.errors import LambllError, Source, Span

pytestmark = pytest.mark.skipif(not yaml.__with_libyaml__, reason="PyYAML was built without libyaml")

ROOT = Path(__file__).parents[2]
CASES = int(os.environ.get("LAMBLL_CASES", "300"))
FILES = sorted(path for folder in ("games", "examples", "tests") for path in (ROOT / folder).rglob("*claims.yaml"))
ODD = """\
# é ⊗ 𝔽
with: &w {q: [2, 'n^2', "λ\\u00e9"], Scheme: lambll:cbc}
claims:
  - name: 𝔽 is a field  # here
    left: >-
      f(a,
        b)
    right: |
      x
    with: {<<: *w, r: 1}
  - {name: 'it''s', left: [f(a, b)], n: [1..3, 8], ? right : a
      b}
"""
PIECES = [*" \n:-?,[]{}#&*|>'\"%@`!\\é𝔽", ": ", "- ", "\n  ", "---\n", "...\n", "&a ", "*w"]


def plain(value):
    if isinstance(value, Span):
        return value.start, value.end
    if is_dataclass(value):
        return [plain(getattr(value, field.name)) for field in fields(value)]
    return [plain(part) for part in value] if isinstance(value, tuple) else value


def read(text, monkeypatch, long):
    monkeypatch.setattr(document, "_LONG", long)
    try:
        return plain(document.read_document(Source("claims.yaml", text)))
    except LambllError as error:
        return str(error)


def test_a_long_file_needs_no_other_parser(monkeypatch):
    monkeypatch.delattr(document, "_Parser")
    assert isinstance(read(ODD, monkeypatch, 0), list)


def test_the_files_of_the_repository_read_alike(monkeypatch):
    assert len(FILES) > 10
    for text in [ODD, "a: {b: , c: }", *(path.read_text(encoding="utf-8") for path in FILES)]:
        nodes = read(text, monkeypatch, 0)
        assert isinstance(nodes, list)
        assert nodes == read(text, monkeypatch, len(text))


def test_whatever_pyyaml_reads_of_a_damaged_file_reads_alike(monkeypatch):
    rng, well_formed = random.Random(0), 0
    for _ in range(CASES):
        text = ODD
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(PIECES) + text[at + rng.randint(0, 2) :]
        if not isinstance(nodes := read(text, monkeypatch, len(text)), str):
            assert read(text, monkeypatch, 0) == nodes, text
            well_formed += 1
    assert well_formed > CASES // 4
