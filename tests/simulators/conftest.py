import csv
import json
import sys
from pathlib import Path

import pytest

from moeadx._cli import problem_file


class Desk:
    """A folder with a problem file, in which commands are run."""

    def __init__(self, command):
        self.run = command

    def write(self, text, script=None, *arguments):
        """With a `script`, that is the program."""
        if script is not None:
            Path("model.py").write_text(script, encoding="utf-8")
            text = f"command = {json.dumps([sys.executable, '-S', 'model.py', *arguments])}\n{text}"
        Path("p.toml").write_text(text, encoding="utf-8")
        return problem_file.read(Path("p.toml"))

    def rows(self, name="runs.csv"):
        with open(name, newline="", encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    def save(self, rows, name="runs.csv"):
        with open(name, "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)


@pytest.fixture
def desk(command):
    return Desk(command)
