"""Finding and decoding users' files, however they were saved."""

import codecs
import os
import unicodedata
from contextlib import suppress
from functools import cache
from pathlib import Path

from . import limits
from .errors import LambllError, Source, Span, nearest

LIBRARY_PREFIX = "lambll:"

_LIBRARY_FOLDERS = ("games", "schemes")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def shown_path(path: Path) -> str:
    """A path as messages give it: from the working directory when it lies below, or by its name in the library."""
    with suppress(ValueError, OSError):
        if "site-packages" not in (below := path.relative_to(Path.cwd())).parts:
            return below.as_posix()
    return LIBRARY_PREFIX + path.relative_to(library_root()).as_posix() if in_library(path) else str(path)


def in_library(path: Path) -> bool:
    return any(path.is_relative_to(library_root() / folder) for folder in _LIBRARY_FOLDERS)


def read_source(path: Path, asked_at: Span | None = None) -> Source:
    """A file's text with `\\n` line ends. A missing file is reported at `asked_at`."""
    top = Source(shown_path(path), "").span
    try:
        if path.exists() and not path.is_file():
            raise LambllError(f"`{top.source.path}` is not a file", asked_at or top)
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise LambllError(f"cannot read `{top.source.path}`: {reason}", asked_at or top, _neighbour(path)) from None
    if len(data) > limits.FILE_BYTES:
        raise LambllError(f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes", top, "split it")
    try:
        text = _decode(data)
    except UnicodeError:
        raise LambllError("the file is not text in a known encoding", top, "save it as UTF-8") from None
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Source(top.source.path, text)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Mostly-ASCII UTF-16 without a mark has a zero in every other byte.
    for zeros, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if zeros.count(0) * 2 > len(zeros):
            return data.decode(encoding)
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    # Line by line, since one pasted Windows comment must not garble the UTF-8 around it.
    return "".join(_decode_line(line) for line in data.splitlines(keepends=True))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def _neighbour(path: Path) -> str:
    with suppress(OSError, ValueError):
        if hint := nearest(path.name, os.listdir(path.parent)):
            return hint
    return f"the library's is `{LIBRARY_PREFIX}{path.stem}`" if path.stem in _library_files() else ""


@cache
def library_root() -> Path:
    """The folder that holds `games/` and `schemes/`: inside an installed package, beside a checked-out one."""
    package = Path(__file__).resolve().parent.parent
    return package / "library" if (package / "library").is_dir() else package.parent


def locate(written: str, folder: Path, span: Span) -> Path:
    """The file that a path in a user's file names: one relative to `folder`, or `lambll:NAME` in the library."""
    written = written.strip().replace("\\", "/")
    if written.startswith(LIBRARY_PREFIX):
        return _library_file(written.removeprefix(LIBRARY_PREFIX).removesuffix(".bll"), span)
    if not written or "\0" in written:
        raise LambllError("this is not a path", span)
    # macOS and Linux spell an accent in different ways.
    spellings = [folder / written, *(folder / unicodedata.normalize(form, written) for form in ("NFC", "NFD"))]
    return Path(os.path.realpath(next((path for path in spellings if os.path.exists(path)), spellings[0])))


def _library_file(name: str, span: Span) -> Path:
    if name not in (files := _library_files()):
        raise LambllError(f"the library has no `{name}`", span, nearest(name, files))
    return files[name]


@cache
def _library_files() -> dict[str, Path]:
    root = library_root()
    files: dict[str, Path] = {}
    for folder in _LIBRARY_FOLDERS:
        for path in sorted((root / folder).rglob("*.bll")):
            short = path.relative_to(root / folder).with_suffix("").as_posix()
            files[f"{folder}/{short}"] = path
            files.setdefault(short, path)
    return files
