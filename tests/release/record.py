"""python -m tests.release.record FOLDER: record what this version offers, and a database that it wrote.

FOLDER is a new one to work in. Its path goes into the record, so choose one that says nothing, such as /srv/followup.
"""

import inspect
import json
import os
import sqlite3
import sys
from contextlib import chdir, closing, suppress
from pathlib import Path
from typing import get_type_hints
from unittest.mock import patch

import typer

import followup.reliability as api
from followup import __version__
from followup.assessment.results.views import DATABASE_VIEWS, OUTPUTS, RUN_VIEWS
from followup.cli import main
from followup.cli.app import app
from followup.operations.services import Nightly, SignIn, Source
from followup.operations.views import view
from followup.operations.workspace import Workspace
from followup.plant.register import TABLES, choices, columns
from followup.plant.settings import Settings
from followup.reports.formats import as_json
from followup.store.database import Database
from tests.conftest import REGISTER
from tests.postgres import free_port

RECORDS = Path(__file__).parent

FILES = REGISTER | {
    "groups.csv": REGISTER["groups.csv"] + "Old valves,shutdown_valve,2e-5/h,0.05,12 months\n",
    "tags.csv": REGISTER["tags.csv"] + "XV-3,Old valves,\n",
    "sifs.csv": REGISTER["sifs.csv"] + "SIF-3,2,2/y,PT-1,XV-3\n",
    "notifications.csv": "id,tag,date,description,Planner\n1,XV-1,2021-03-01,Stengte ikke på test,a\n"
    "2,XV-2,2022-03-01,See attachment,b\n3,P-9,2022-04-01,Pump seal,c\n4,PT-1,2023-01-01,Please look,d\n5,XV-1,never,,\n",
    "tests.csv": "tag,date,result\nXV-1,2020-01-01,pass\nXV-2,2024-01-01,pass\nXV-3,2023-01-01,fail\nXV-3,2023-02-30,pass\n",
    "demands.csv": "sif,time\nSIF-1,2020-06-01 12:00\nSIF-3,2023-06-01 08:30\n",
    "bypasses.csv": "tag,start,reason\nPT-2,2023-11-01,Unstable\n",
    "unreadable.csv": "\0\0",
}
_TESTED_TOO_SELDOM = {
    "groups.csv": "Dampers,shutdown_valve,2e-5/h,0.05,24 months\n",
    "tags.csv": "PT-3,Transmitters,high\nXV-5,Dampers,\n",
    "sifs.csv": "SIF-4,1,0.1/y,PT-3,XV-5\n",
}


def commands(command=None, path="followup"):
    """Each command with each of its arguments, flags and their choices."""
    command = command or typer.main.get_command(app)
    types = get_type_hints(inspect.unwrap(command.callback)) if command.callback else {}
    yield path
    for place, parameter in enumerate(command.params):
        for name in parameter.opts if parameter.opts[0].startswith("-") else [f"argument {place + 1}"]:
            yield f"{path} {name}"
            yield from (f"{path} {name} {choice}" for choice in choices(types.get(parameter.name)))
    for name, below in getattr(command, "commands", {}).items():
        yield from commands(below, f"{path} {name}")


def python_names():
    """Each public name, with each parameter and the place that it may be given in."""
    for name in api.__all__:
        thing = getattr(api, name)
        own = vars(thing).items() if inspect.isclass(thing) else ()
        methods = {f"{name}.{n}": m for n, m in own if inspect.isfunction(m) and not n.startswith("_")}
        for label, function in ({name: thing} | methods).items():
            yield label
            for place, parameter in enumerate(
                [] if thing is api.FollowupError else inspect.signature(function).parameters.values()
            ):
                yield f"{label}({parameter.name})"
                if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                    yield f"{label}({parameter.name} in place {place})"
                if parameter.default is not parameter.empty:
                    yield f"{label}({parameter.name} is optional)"


def offered():
    settings = [
        f"setting {prefix}{name}"
        for prefix, model in (("", Settings), ("nightly.", Nightly), ("sign_in.", SignIn), ("sources.", Source))
        for name in model.model_fields
    ]
    register = [f"column {table}.{name}" for table, entry in TABLES.items() for name in columns(entry)]
    return [*commands(), *python_names(), *settings, *register]


def declared_fields():
    """Each output field's type, unit and values."""
    return {
        f"{name}.{field.name}": {"type": field.type.word, "unit": field.unit}
        | ({"so far" if field.growing else "one of": sorted(field.values)} if field.values else {})
        for name, output in OUTPUTS.items()
        for field in output.fields
    }


def write_fields():
    lines = ",\n".join(f" {json.dumps(name)}: {json.dumps(about)}" for name, about in declared_fields().items())
    with (RECORDS / "fields" / f"{__version__}.json").open("x", encoding="utf-8") as file:
        file.write(f"{{\n{lines}\n}}\n")


def shown(target):
    """Every view of the database, as `show --format json` gives it."""
    with closing(Database(target)) as database:
        return {name: json.loads(as_json(view(Workspace(database), name)[0])) for name in RUN_VIEWS | DATABASE_VIEWS}


@patch("followup.store.packing.FEWEST_PACKED", 3)
def write_database():
    """Something in every table."""
    Path("inbox").mkdir()
    files = {name: text + _TESTED_TOO_SELDOM.get(name, "") for name, text in FILES.items()}
    for name, text in files.items():
        Path("inbox", name).write_text(text, encoding="utf-8")
    Path("inbox", "strokes.csv").write_text("tag,date,result,Attempts\nXV-2,2019-01-01,pass,3\n", encoding="utf-8")
    Path("wrong.csv").write_text("sif,time\nSIF-2,2022-01-01\n", encoding="utf-8")
    Path("layout.csv").write_text("Instr,Carried out,Verdict\nPT-1,2023-05-01,OK\n", encoding="utf-8")
    Path("site.toml").write_text(
        '[tests.columns]\ntag = "Instr"\ndate = "Carried out"\nresult = "Verdict"\n', encoding="utf-8"
    )
    Path("idle_periods.csv").write_text("start,end\n2021-06-01,2021-06-20\n", encoding="utf-8")
    Path("labels.csv").write_text(
        "id,tag,date,description\n6,XV-2,2022-05-01,Label missing\n7,XV02,2022-05-02,Label missing\n", encoding="utf-8"
    )
    Path("again.csv").write_text(FILES["tests.csv"] + "PT-2,2021-01-01,pass\n", encoding="utf-8")
    Path("more.csv").write_text(files["tags.csv"] + "XV-4,Valves,\n", encoding="utf-8")
    Path("careful.toml").write_text("confirm_unread = true\n", encoding="utf-8")
    Path("tests2.csv").write_text("tag,date,result,Method\nPT-1,2022-05-01,pass,Injection\n", encoding="utf-8")
    with closing(sqlite3.connect("source.db")) as source, source:
        source.execute("CREATE TABLE swaps AS SELECT 'PT-1' AS tag, '2022-08-01' AS date")
    Path("followup.toml").write_text(
        f'[nightly]\nsettle_seconds = 0\nnotify = ["json://127.0.0.1:{free_port()}"]\n'
        '[sources.swaps]\nurl = "sqlite:///source.db"\ntable = "replacements"\nquery = "SELECT * FROM swaps"\n',
        encoding="utf-8",
    )
    for line in (
        "import inbox/groups.csv inbox/tags.csv inbox/sifs.csv",
        "import wrong.csv",
        "withdraw 2 --reason Mistaken",
        "import layout.csv idle_periods.csv labels.csv --mapping site.toml",
        "nightly --inbox inbox --as-of 2024-01-01",
        "match --name XV02=XV-2 --reason Same",
        "review 2 --class NA --reason Harmless",
        "rule --words nameplate --class NA --reason Harmless",
        "spot-check",
        "review-trips --at 2020-06-01T12:00 --as no-demand --reason Dip",
        "dismiss --name P-9 --reject 1 --reason Unrelated",
        "acknowledge PT-2 --note Ordered",
        "accept Dampers --effective 2024-06-01 --reason Advised",
        "import again.csv",
        "dismiss --import 12 --reason Checked",
        "import more.csv --effective 2023-12-01 --reason Added",
        "record test XV-2 --date 2023-01-01 --result pass",
        "defer XV-1 --until 2024-03-01 --reason Turnaround",
        "action add XV-3 --text Replace --owner Maintenance --due 2023-12-01",
        "import tests2.csv --config careful.toml",
        "nightly --inbox inbox --as-of 2024-01-02",
    ):
        with suppress(SystemExit):
            main(line.split())


if __name__ == "__main__":
    os.environ["LOGNAME"] = "engineer"
    os.environ.pop("FOLLOWUP_DB", None)
    record, folder = RECORDS / __version__, Path(sys.argv[1])
    for new in (record, folder):
        new.mkdir()
    with chdir(folder):
        write_database()
        with closing(sqlite3.connect("followup.db")) as connection:
            (record / "database.sql").write_text("\n".join([*connection.iterdump(), ""]), encoding="utf-8")
        (record / "views.json").write_text(json.dumps(shown("followup.db")) + "\n", encoding="utf-8")
    (record / "offered.txt").write_text("\n".join([*offered(), ""]), encoding="utf-8")
    write_fields()
