"""Backing up and restoring. A backup is one SQLite file, whichever kind of database it came from."""

import shutil
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from followup.operations.workspace import Workspace
from followup.plant.errors import FollowupError
from followup.store.copying import copy_database
from followup.store.database import Database
from followup.store.journal import plant_names


def back_up(workspace: Workspace, path: Path) -> int:
    """Jobs may go on meanwhile. Returns the number of rows."""
    if path.exists():
        raise FollowupError(f"{path} exists, and was left as it is. Give the backup a new name.")
    if not workspace.plants():
        raise FollowupError(f"{workspace.database.name} is empty, so there is nothing to back up. Check --db.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
        draft = Path(folder, "backup.db")
        with closing(Database(draft)) as copy:
            rows = copy_database(workspace.database, copy, lambda *at: workspace.progress.step("Backing up", *at))
        draft.replace(path)
    return rows


def restore(workspace: Workspace, path: Path) -> int:
    """Into an empty database. An older backup is migrated on the way, and is itself left as it is."""
    if workspace.refusal:
        raise FollowupError(workspace.refusal)
    if not path.is_file():
        raise FollowupError(f"There is no file {path}.")
    if (log := Path(f"{path}-wal")).exists() and log.stat().st_size:
        raise FollowupError(f"{path} is in use, or was not closed. Make a backup of it with 'followup backup' first.")
    with TemporaryDirectory() as folder:
        scratch = Path(shutil.copyfile(path, Path(folder, "backup.db")))
        try:
            with closing(Database(scratch)) as copy:
                with copy.reading() as connection:
                    if not plant_names(connection):
                        raise FollowupError(f"{path} holds no plant, so it is no backup.")
                return copy_database(copy, workspace.database, lambda *at: workspace.progress.step("Restoring", *at))
        except FollowupError as error:
            raise FollowupError(str(error).replace(str(scratch.resolve()), str(path))) from None
