"""Time and memory of whole commands on a large plant, against reading the same files into SQLite with pandas.

python -m benchmarks.speed [--tenfold]        (Unix only: it reads the peak memory from wait4)
"""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.large_plant import AS_OF, write_plant

BASELINE = """
import pathlib, sqlite3, pandas
with sqlite3.connect("baseline.db") as database:
    for file in pathlib.Path("files").iterdir():
        pandas.read_csv(file).to_sql(file.stem, database, index=False, if_exists="replace")
"""
# The most that each may take, in baselines.
GOALS = {"import": 8, "run --quick": 6, "nightly": 40}
MOST_MEGABYTES, MOST_GROWTH = 2000, 12


def measured(folder, *arguments):
    """Seconds, and peak megabytes."""
    with (folder / "output").open("wb") as output:
        began = time.perf_counter()
        process = subprocess.Popen([sys.executable, *arguments], cwd=folder, stdout=output, stderr=output)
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
        shutil.copytree(folder / "files", folder / "inbox" / "main")
        return {
            "baseline": sorted(measured(folder, "-c", BASELINE) for _ in range(3))[1],
            "import": measured(folder, "-m", "followup", "import", "files"),
            "run --quick": measured(folder, "-m", "followup", "run", "--quick", day),
            "nightly": measured(folder, "-m", "followup", "nightly", "--inbox=inbox", "--db=night.db", day),
        }


def main():
    print("| Plant | Command | Seconds | Baselines | MB | Against a tenth: time, memory |\n|---|---|---|---|---|---|")
    missed = []
    for kind, unlike in (("typicals", False), ("no two alike", True)):
        small = measure_plant(1, unlike)
        for scale, figures in [(1, small), *([(10, measure_plant(10, unlike))] if "--tenfold" in sys.argv else [])]:
            for command, (seconds, megabytes) in figures.items():
                ratio, growth = (
                    seconds / figures["baseline"][0],
                    (seconds / small[command][0], megabytes / small[command][1]),
                )
                grown = f"{growth[0]:.1f}, {growth[1]:.1f}" if scale > 1 else ""
                print(
                    f"| {2000 * scale:,} SIFs, {kind} | {command} | {seconds:.1f} | {ratio:.1f} | {megabytes:,.0f} | {grown} |",
                    flush=True,
                )
                if command in GOALS and (
                    max(growth) > MOST_GROWTH if scale > 1 else ratio > GOALS[command] or megabytes > MOST_MEGABYTES
                ):
                    missed.append(f"{command} on {2000 * scale:,} SIFs, {kind}")
    sys.exit(f"Goals missed: {'; '.join(missed)}." if missed else 0)


if __name__ == "__main__":
    main()
