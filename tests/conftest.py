import gc
import json
import os
import shutil
from contextlib import closing
from dataclasses import dataclass
from datetime import date
from importlib.resources import files
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from followup import sample_data
from followup.assessment.assess import assess
from followup.cli import main
from followup.operations.config import load_config
from followup.operations.importing import import_files
from followup.operations.running import run
from followup.operations.workspace import Workspace
from followup.reports.formats import as_json
from followup.store.database import Database
from followup.store.history import load_plant
from tests import postgres
from tests.mail import MailServer

settings.register_profile(
    "seeded",
    phases=[Phase.generate],
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

PLATFORM = Path(str(files(sample_data).joinpath("platform")))

REGISTER = {
    "groups.csv": "group,equipment_class,lambda_du,beta,test_interval\n"
    "Valves,shutdown_valve,2e-6/h,0.05,12 months\nTransmitters,pressure_transmitter,5e-7/h,0.06,12 months\n",
    "tags.csv": "tag,group,trip_direction\nXV-1,Valves,\nXV-2,Valves,\nPT-1,Transmitters,high\nPT-2,Transmitters,low\n",
    "sifs.csv": "sif,sil_target,design_demand_rate,sensors,final_elements\n"
    'SIF-1,1,0.1/y,PT-1,XV-1\nSIF-2,2,0.1/y,PT-2,"1oo2(XV-1, XV-2)"\n',
}
_PREPARED = {}


def pytest_collection_finish():
    # Or each collection of garbage would go through all that the tests have imported.
    gc.freeze()


@dataclass
class Outcome:
    status: int
    out: str
    err: str


class Command:
    """Runs `followup` in this process, in a folder of its own."""

    def __init__(self, folder, capsys):
        self.folder, self.capsys = folder, capsys

    def __call__(self, *arguments, status=0):
        self.capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        outcome = Outcome(stopped.value.code or 0, *self.capsys.readouterr())
        assert outcome.status == status, outcome
        return outcome

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def load(self, name, content, *options, status=0):
        return self("import", self.write(name, content), *options, status=status)

    def register(self, *options, status=0, **tables):
        contents = REGISTER | {f"{name}.csv": text for name, text in tables.items()}
        return self("import", *(self.write(name, text) for name, text in contents.items()), *options, status=status)

    def show(self, view, *options):
        return json.loads(self("show", view, "--format", "json", *options).out)

    def after_run(self, view, as_of="2025-01-01"):
        self("run", "--quick", "--as-of", as_of)
        return self.show(view)

    def assessed(self, view, as_of="2025-01-01"):
        """What a run would show. It is much quicker, as it works out only that view and stores nothing."""
        return json.loads(as_json(self.assessment(as_of).views[view]))

    def assessment(self, as_of="2025-01-01"):
        with closing(Database(os.environ.get("FOLLOWUP_DB", "followup.db"))) as database:
            workspace = Workspace(database, load_config(None))
            with workspace.state(plant := workspace.plant_name(None)) as state:
                register, history = load_plant(state, date.fromisoformat(as_of))
        return assess(register, history, workspace.config.of(plant).settings)

    def once(self, prepare):
        """Leaves the folder as `prepare` does, which is run only for the first test that asks."""
        if "FOLLOWUP_DB" in os.environ:
            prepare(self)
        elif prepare in _PREPARED:
            for name, content in _PREPARED[prepare].items():
                self.write(name, content)
        else:
            prepare(self)
            _PREPARED[prepare] = {path.name: path.read_bytes() for path in self.folder.iterdir() if path.is_file()}
        return self


@pytest.fixture
def followup(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FOLLOWUP_DB", raising=False)
    return Command(tmp_path, capsys)


def needs(what, found):
    """A missing server or browser is a failure in CI, and a reason to skip anywhere else."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")
    return found


@pytest.fixture(scope="session")
def postgres_server():
    needs("PostgreSQL", postgres.programs())
    server = postgres.Server()
    yield server
    server.stop()


@pytest.fixture(params=["sqlite", "postgresql"])
def each_database(request, followup, monkeypatch):
    """Points the command at a new database of each kind."""
    sqlite = request.param == "sqlite"
    target = str(followup.folder / "plant.db") if sqlite else request.getfixturevalue("postgres_server").new_database()
    monkeypatch.setenv("FOLLOWUP_DB", target)
    return target


@pytest.fixture(scope="session")
def _sample_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("sample") / "sample.db"
    with closing(Database(path)) as database:
        workspace = Workspace(database)
        import_files(workspace, [PLATFORM], observed_from=sample_data.OBSERVED_FROM, observed_to=sample_data.AS_OF)
        run(workspace, as_of=sample_data.AS_OF, quick=True)
    return path


@pytest.fixture
def sample(_sample_file, followup):
    """The command, on a database with the sample plant and one quick run."""
    shutil.copy(_sample_file, followup.folder / "followup.db")
    return followup


@pytest.fixture(scope="session")
def truth():
    return json.loads(files(sample_data).joinpath("truth.json").read_text(encoding="utf-8"))


@pytest.fixture
def mail():
    server = MailServer()
    server.start()
    yield server
    server.stop()
