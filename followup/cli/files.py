"""Writing what the commands produce."""

import os
from pathlib import Path

from followup.plant.errors import FollowupError


def save(path: Path, content: bytes) -> Path:
    """Whole or not at all: a full disk leaves an older file of that name as it was."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file():
            path.write_bytes(content)
        else:
            draft.write_bytes(content)
            draft.replace(path)
    except OSError as error:
        if draft.exists():
            draft.unlink()
        raise FollowupError(
            f"{path} could not be written ({error.strerror}). Close it if it is open, "
            "and check the folder and the disk."
        ) from None
    return path
