"""Time and memory of whole commands on a large plant, against reading the same files into SQLite with pandas.

python -m benchmarks.speed [--tenfold] [--once]        (Linux only)
"""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.large_plant import AS_OF, write_next_day, write_plant

BASELINE = """
import pathlib, sqlite3, pandas
with sqlite3.connect("baseline.db") as database:
    for file in pathlib.Path("files").iterdir():
        pandas.read_csv(file).to_sql(file.stem, database, index=False, if_exists="replace")
"""
# The most that each may take, in baselines.
GOALS = {
    "import": 8,
    "first run": 10,
    "show sifs": 1,
    "a decision": 1,
    "run after it": 4,
    "run after a day's records": 4,
    "nightly": 40,
}
FIRST_RUN_OF_TYPICALS = 6
MOST_MEGABYTES, MOST_GROWTH = 2000, 12
# As in an installation, the modules are compiled once.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def one_processor():
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])


def measured(folder, *arguments, before=None):
    """Seconds, and the peak megabytes of its largest process."""
    with (folder / "output").open("wb") as output:
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *arguments], cwd=folder, env=ENVIRONMENT, stdout=output, stderr=output, preexec_fn=before
        )
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "output").read_text(encoding="utf-8"))
    return time.perf_counter() - began, usage.ru_maxrss / 1000


def measure_plant(scale, unlike):
    with TemporaryDirectory() as name:
        folder, day = Path(name), f"--as-of={AS_OF:%Y-%m-%d}"
        # In a process of its own, as a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_plant, folder / "files", scale, unlike).result()
            pool.submit(write_next_day, folder / "files", folder / "day").result()
        next_day = f"--as-of={AS_OF + timedelta(days=1):%Y-%m-%d}"
        shutil.copytree(folder / "files", folder / "inbox" / "main")
        rounds = []
        # In turns, so that a slow spell of the machine falls on the baseline too.
        for number in range(3 if scale == 1 and "--once" not in sys.argv else 1):
            followup = "-m", "followup", f"--db={number}.db"
            rounds.append(
                {
                    "baseline": measured(folder, "-c", BASELINE),
                    "import": measured(folder, *followup, "import", "files"),
                    "first run": measured(folder, *followup, "run", "--quick", day),
                    "show sifs": measured(folder, *followup, "show", "sifs"),
                    "a decision": measured(folder, *followup, "review", "10000007", "--class=DU", "--reason=Stuck"),
                    "run after it": measured(folder, *followup, "run", "--quick", day),
                    "import of a day": measured(folder, *followup, "import", "day"),
                    "run after a day's records": measured(folder, *followup, "run", "--quick", next_day),
                    "that on one processor": measured(
                        folder, *followup, "run", "--quick", next_day, before=one_processor
                    ),
                }
            )
        medians = {command: sorted(each[command] for each in rounds)[len(rounds) // 2] for command in rounds[0]}
        return medians | {"nightly": measured(folder, "-m", "followup", "nightly", "--inbox=inbox", day)}


def main():
    print("| Plant | Command | Seconds | Baselines | MB | Against a tenth: time, memory |\n|---|---|---|---|---|---|")
    missed = []
    for kind, unlike in (("typicals", False), ("no two alike", True)):
        for scale in (1, 10) if "--tenfold" in sys.argv else (1,):
            figures, plant = measure_plant(scale, unlike), f"{2000 * scale:,} SIFs, {kind}"
            if scale == 1:
                small = figures
            for command, (seconds, megabytes) in figures.items():
                ratio = seconds / figures["baseline"][0]
                growth = seconds / small[command][0], megabytes / small[command][1]
                grown = f"{growth[0]:.1f}, {growth[1]:.1f}" if scale > 1 else ""
                print(f"| {plant} | {command} | {seconds:.1f} | {ratio:.1f} | {megabytes:,.0f} | {grown} |", flush=True)
                goal = FIRST_RUN_OF_TYPICALS if (command, unlike) == ("first run", False) else GOALS.get(command, 1)
                over = ratio > goal or megabytes > MOST_MEGABYTES
                if command in GOALS and (over if scale == 1 else max(growth) > MOST_GROWTH):
                    missed.append(f"{command} on {plant}")
    sys.exit(f"Goals missed: {'; '.join(missed)}." if missed else 0)


if __name__ == "__main__":
    main()
