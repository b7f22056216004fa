"""The `moeadx` command."""

import argparse
import re
import sys
import traceback
from collections.abc import Sequence

import moeadx

from . import solve, study


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="moeadx", description="Multi-objective optimisation with MOEA/D."
    )
    version = f"moeadx {moeadx.__version__} ({moeadx.cpu.target()})"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(required=True, metavar="{solve,study}")
    solve.add_to(commands.add_parser("solve", help="find the front of one problem"))
    study.add_to(commands.add_parser("study", help="compare algorithms on test problems"))
    # A leading space keeps argparse from taking bounds such as -2:2 for an option.
    words = sys.argv[1:] if argv is None else argv
    options = parser.parse_args([f" {w}" if re.match(r"-[\d.].*[:,]", w) else w for w in words])
    try:
        return int(options.run(options))
    except KeyboardInterrupt:
        print("moeadx: interrupted", file=sys.stderr)
        return 130
    except (ValueError, TypeError, OSError, ImportError) as error:
        frames = traceback.extract_tb(error.__traceback__)
        if hasattr(error, "design") or any(frame.name == "run_path" for frame in frames):
            raise  # from the user's own code, so its traceback is what helps
        print(f"moeadx: error: {error}", file=sys.stderr)
        return 2
