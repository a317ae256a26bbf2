"""A standard mode with one slip, of the kind that an implementer makes, is broken by an attack that runs."""

from pathlib import Path

import pytest

from pytest_lambll import check

SCHEMES = Path(__file__).parents[2] / "schemes"

# The scheme, its notion, the right text and the slip.
SLIPS = {
    "CCM leaves the tail out of the length": ("ccm", "aead", "[20](whole) || length[4](rest)", "[20](whole) || 0x0"),
    "OCB pads the checksum with zeros": ("ocb3", "aead", "else pad(rest)", "else pack(rest)"),
    "SIV pads with zeros": ("siv", "misuse_resistant", "^ pad(rest)", "^ pack(rest)"),
    "GCM masks the tag with its keystream": ("gcm", "aead", "i = 0x00000002", "i = 0x00000001"),
    "CMAC has one subkey": ("cmac", "prf", "double(k1) in", "k1 in"),
    "PMAC counts from zero": ("pmac", "prf", "(0x00000001, zeros)", "(0x00000000, zeros)"),
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_found(name, tmp_path):
    scheme, notion, right, slip = SLIPS[name]
    text = (SCHEMES / f"{scheme}.bll").read_text(encoding="utf-8")
    assert text.count(right) == 1
    path = tmp_path / "slip.bll"
    path.write_text(text.replace(right, slip).replace('import "', 'import "lambll:'), encoding="utf-8")
    result = check(scheme=path, broken=notion)
    assert (result.verdict, result.evidence) == ("non-negligible", "proved")
    assert result.attack
