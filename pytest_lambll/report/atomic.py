"""Writing a report so that no reader ever sees half of it."""

import os
import shutil
from pathlib import Path


def write_atomically(path: Path, text: str) -> None:
    """Raises OSError, and then leaves an earlier file as it was."""
    data = text.encode("utf-8", errors="backslashreplace")
    if path.exists() and not path.is_file():
        # A pipe or a device is written to; renaming over it would destroy it.
        path.write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".lambll-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
