"""Options that several commands have."""

import argparse
import json
from typing import Any

import moeadx


def count(text: str) -> int | float:
    """Also takes 1e5; the range is checked where the number is used."""
    value = float(text)
    return int(value) if value.is_integer() else value


def algorithm(text: str) -> moeadx.Algorithm:
    """A name, perhaps with options: frrmab:decay=0.5,neighbors=30."""
    name, _, listed = text.partition(":")
    options: dict[str, Any] = {}
    for pair in filter(None, listed.split(",")):
        option, _, word = pair.partition("=")
        try:
            options[option] = json.loads({"none": "null"}.get(word.lower(), word.lower()))
        except ValueError:
            options[option] = word.split("+") if option == "operators" else word
    return moeadx.algorithms.get(name, **options)


def add_shared(parser: argparse.ArgumentParser, picture: str) -> None:
    parser.add_argument("--pop-size", type=count, metavar="N", help="number of subproblems")
    parser.add_argument("--max-evals", type=count, metavar="N", help="designs to evaluate in a run")
    parser.add_argument("--n-var", type=count, metavar="N", help="number of variables")
    parser.add_argument("--n-obj", type=count, metavar="N", help="number of objectives")
    parser.add_argument(
        "--plot", nargs="?", const=picture, metavar="FILE", help=f"save a picture ({picture})"
    )
    parser.add_argument("--quiet", action="store_true", help="no progress bar")
