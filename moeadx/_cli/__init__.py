"""The `moeadx` command."""

import argparse
import io
import re
import sys
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import moeadx
from moeadx._common.locks import InUse

from . import report, solve, study, suggest
from .program import ProgramError


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Each `UserWarning` once, as a message and not as a place in some source file."""
    said, usual = set[str](), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is not UserWarning:
            usual(message, category, *place, **more)
        elif str(message) not in said:
            said.add(str(message))
            print(f"moeadx: warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


def _is_from_model(error: Exception) -> bool:
    """Whether the user's own code raised it, and not our reading of what that returned."""
    modules = [f.f_globals.get("__name__", "") for f, _ in traceback.walk_tb(error.__traceback__)]
    if hasattr(error, "design"):
        return not modules[-1].startswith(("moeadx._model", "moeadx._common"))
    return "runpy" in modules


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="moeadx", description="Multi-objective optimisation with MOEA/D."
    )
    version = f"moeadx {moeadx.__version__} ({moeadx.cpu.target()})"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(required=True, metavar="{solve,suggest,report,study}")
    solve.add_to(commands.add_parser("solve", help="find the front of one problem"))
    suggest.add_to(commands.add_parser("suggest", help="the next designs to try by hand"))
    report.add_to(commands.add_parser("report", help="a web page of the front in a log"))
    study.add_to(commands.add_parser("study", help="compare algorithms on test problems"))
    # A leading space keeps argparse from taking bounds such as -2:2 for an option.
    words = sys.argv[1:] if argv is None else argv
    options = parser.parse_args([f" {w}" if re.match(r"-[\d.].*[:,]", w) else w for w in words])
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors != "backslashreplace":
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not cost the front's file
    try:
        with _plain_warnings():
            return int(options.run(options))
    except KeyboardInterrupt:
        print("moeadx: interrupted", file=sys.stderr)
        return 130
    except ProgramError as error:
        print(f"moeadx: error: {error}", file=sys.stderr)
        return 1
    except (ValueError, TypeError, OSError, ImportError, InUse) as error:
        if _is_from_model(error):
            raise  # its traceback is what helps
        print(f"moeadx: error: {error}", file=sys.stderr)
        return 2
