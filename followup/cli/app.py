"""The `followup` command, and how its errors end."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated

import typer

from followup import __version__
from followup.cli import (
    actions,
    calc,
    loading,
    planning,
    recording,
    reporting,
    results,
    reviewing,
    safekeeping,
    serving,
    starting,
    unattended,
)
from followup.cli.options import ConfigFile, Db, Shared
from followup.cli.terminal import say
from followup.plant.errors import FollowupError, describe_os_error

app = typer.Typer(
    help="Follow up safety instrumented systems in operation. To see it work, run: followup demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for commands in (starting, loading, results, reporting, reviewing, planning, serving, unattended, safekeeping):
    app.add_typer(commands.app)
for name, commands in (("record", recording), ("action", actions), ("calc", calc)):
    app.add_typer(commands.app, name=name)
# Python's last collection would go through a large plant's every object.
atexit.register(gc.freeze)


def _version(asked: bool) -> None:
    if asked:
        print(f"followup {__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    context: typer.Context,
    db: Db = None,
    config: ConfigFile = None,
    _: Annotated[bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")] = False,
) -> None:
    context.obj = Shared(db, config, own_process=context.obj is True)
    if context.invoked_subcommand in ("import", "run"):
        # These keep nearly all that they make until they end.
        gc.disable()


@cache
def _command() -> Callable[..., object]:
    """Typer would read every command's signature again at each call."""
    return typer.main.get_command(app)


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None and sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        # Under a bare C locale, names of files and plants could hold no å. Python settles that only as it starts.
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | {"PYTHONUTF8": "1"})
    if arguments is None:
        # The matrices are small, so more threads only spin. NumPy reads this as it is loaded.
        for library in ("OPENBLAS", "MKL"):
            os.environ.setdefault(f"{library}_NUM_THREADS", "1")
        # Arrow's own allocator takes huge pages, which are slow to share with a second process.
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    for stream in (sys.stdout, sys.stderr):
        # Output that is piped or saved would otherwise take the locale's encoding, which may lack λ.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # Large plants make millions of small objects and few cycles; the collector's usual pace is wasted on them.
    gc.set_threshold(200_000, 20, 100)
    try:
        # On Windows, Click would expand $, % and wildcards in every argument, passwords and reasons included.
        _command()(arguments, prog_name="followup", windows_expand_args=False, obj=arguments is None)
    except FollowupError as error:
        say(str(error), "Error")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        say(describe_os_error(error), "Error")
    except UnicodeEncodeError as error:
        say(f"'{error.object[:60]}' is not in this terminal's encoding. Set the terminal to UTF-8.", "Error")
    except MemoryError:
        say("The computer ran out of memory. Nothing was lost; try with fewer files at a time.", "Error")
    finally:
        if arguments is not None:
            gc.enable()
    sys.exit(1)
