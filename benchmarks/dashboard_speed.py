"""How long each page of the dashboard takes in Chromium, warm, on a plant of 2,000 SIFs of which no two are alike.

python -m benchmarks.dashboard_speed [DATABASE]
"""

import shutil
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from benchmarks.large_plant import AS_OF, write_plant
from followup.dashboards.frame import PAGES
from followup.operations.importing import import_files
from followup.operations.running import run
from followup.operations.workspace import Workspace
from followup.store.database import Database
from tests.postgres import free_port

GOAL_SECONDS, VISITS = 2, 5

# The page has run to its end, nothing of the last page is left, and every chart has been drawn.
DRAWN = """path => document.querySelector('[data-test-script-state="notRunning"]')
    && location.pathname == path && (document.querySelector('h1')?.innerText ?? window.left) != window.left
    && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
    && [...document.querySelectorAll('[data-testid="stVegaLiteChart"]')].every(it => it.querySelector('svg, canvas'))
"""


def make_database(folder):
    write_plant(folder / "files", unlike=True)
    with closing(Database(folder / "followup.db")) as database:
        import_files(Workspace(database), [folder / "files"])
        run(Workspace(database), as_of=AS_OF.date(), quick=True)
    return folder / "followup.db"


def visit(page, path, name):
    """Seconds from the click in the menu."""
    page.evaluate("window.left = document.querySelector('h1').innerText")
    link = page.get_by_test_id("stSidebarNav").get_by_text(name, exact=True)
    began = time.perf_counter()
    link.click()
    page.wait_for_function(DRAWN, arg="/" if path == "overview" else f"/{path}", polling=20)
    return time.perf_counter() - began


def measure(database):
    port, pages = free_port(), [(path, name) for path, (name, *_) in PAGES.items()]
    server = subprocess.Popen(
        [sys.executable, "-m", "followup", "dashboard", f"--port={port}", f"--db={database}"], stdout=subprocess.PIPE
    )
    try:
        server.stdout.readline()
        time.sleep(5)
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(f"http://127.0.0.1:{port}/data")
            page.wait_for_function(DRAWN, arg="/data")
            return [{name: visit(page, path, name) for path, name in pages} for _ in range(1 + VISITS)]
    finally:
        server.terminate()


def main():
    with TemporaryDirectory() as folder:
        first, *warm = measure(sys.argv[1] if sys.argv[1:] else make_database(Path(folder)))
    medians = {name: median(each[name] for each in warm) for name in first}
    print("| Page | First visit (s) | Warm (s) |\n|---|---|---|")
    for name, seconds in medians.items():
        print(f"| {name} | {first[name]:.1f} | {seconds:.1f} |")
    sys.exit(f"Over {GOAL_SECONDS} seconds." if max(medians.values()) > GOAL_SECONDS else 0)


if __name__ == "__main__":
    main()
