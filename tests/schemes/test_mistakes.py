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
    "GCM leaves out the lengths": ("gcm", "aead", " ^ lengths, h)", ", h)"),
    "CMAC does not double its subkey": ("cmac", "mac", "double(E(key, zeros))", "E(key, zeros)"),
    "CMAC pads with zeros": ("cmac", "prf", "pad(rest)", "pack(rest)"),
    "PMAC does not halve its last offset": ("pmac", "prf", "halve(l)", "l"),
}


def slipped(folder, scheme, right, slip):
    text = (SCHEMES / f"{scheme}.bll").read_text(encoding="utf-8")
    assert text.count(right) == 1
    path = folder / "slip.bll"
    path.write_text(text.replace(right, slip).replace('import "', 'import "lambll:'), encoding="utf-8")
    return path


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_is_found(name, tmp_path):
    scheme, notion, right, slip = SLIPS[name]
    result = check(scheme=slipped(tmp_path, scheme, right, slip), broken=notion)
    assert (result.verdict, result.evidence) == ("non-negligible", "proved")
    assert result.attack


@pytest.mark.parametrize("counter", ["0x00000000", "0x00000004"], ids=["the hash key", "the tail's keystream"])
def test_gcm_is_not_proved_if_the_mask_of_its_tag_can_be(counter, tmp_path):
    scheme = slipped(tmp_path, "gcm", "nonce || 0x00000001", f"nonce || {counter}")
    assert check(scheme=scheme, secure="aead").verdict in ("inconclusive", "non-negligible")
