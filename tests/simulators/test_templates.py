"""The files that a call gets."""

import os
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from resaving import damaged

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

REST = r"""
[variables]
wall = { low = 0, high = 1 }
word = ['a {wall} \1 $(touch x)', "plain"]
pair = { low = 0, high = 9, integer = true, size = 2 }
extra = { low = 0, high = 1, when = { word = ["plain"] } }
[formulas]
half = "wall / 2"
[objectives]
f = "min"
"""
WORD = r"a {wall} \1 $(touch x)"
DESIGN = {"wall": 0.25, "word": WORD, "pair": np.array([3, 4])}
ALL = "{wall} {word} {pair} {extra}\n"
JOB = '[templates]\n"job.inp" = "deck.inp"'


def program(desk, deck, top=JOB, script="print('f = 1')", *arguments):
    Path("deck.inp").write_bytes(deck if isinstance(deck, bytes) else deck.encode())
    return desk.write(top + REST, script, *arguments).calls.program()


def written(program, name="job.inp", design=DESIGN):
    return (
        Path("calls", program(design)["folder"], name)
        .read_bytes()
        .replace(os.linesep.encode(), b"\n")
    )


def test_our_braces_are_filled_in_and_others_stay(desk):
    theirs = '.param load=1\n{load} {2*wall} ${wall} {wall: 1} {"a": {"b": 1}} {{x}} { } {'
    deck = f"{ALL}{{wall:.1e}}|{{half:>7.3f}}|{{pair[1]:03d}}|{{extra:.2f}}|{{{{wall}}}}\n{theirs}"
    expected = f"0.25 {WORD} 3,4 \n2.5e-01|  0.125|004||{{wall}}\n{theirs}"
    assert written(program(desk, deck)).decode() == expected


def test_numbers_are_exact_where_twenty_characters_allow(desk):
    call = program(desk, ALL)
    for wall in 1 / 3, 1e-4 / 7, 1e-200 / 3, 0.01 / 7:
        text = written(call, design=DESIGN | {"wall": wall}).split()[0]
        assert len(text) <= 20 and float(text) == pytest.approx(wall, 1e-13 * (wall < 0.1), 0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_template_is_the_same_however_it_was_saved(desk, encoding, newline):
    deck = f"* Tr\u00e4ger, 20 \u00b0C\n{ALL}"
    plain = written(program(desk, deck))
    with pytest.warns(UserWarning, match="not UTF-8") if encoding == "cp1252" else np.errstate():
        assert written(program(desk, deck.replace("\n", newline).encode(encoding))) == plain


def test_a_template_for_standard_input(desk):
    script = "import sys; print('f =', sys.stdin.readline().split()[0])"
    assert program(desk, ALL, '[templates]\nstdin = "deck.inp"', script)(DESIGN)["f"] == 0.25


def test_an_argument_that_names_a_template_means_the_filled_one(desk):
    Path("run.py").write_text(f"print('f = {{half}}') # {ALL}")
    command = f"command = ['{sys.executable}', 'run.py', '{{wall:.1f}}']\n"
    call = desk.write(command + '[templates]\n"run.py" = "run.py"' + REST).calls.program()
    assert call(DESIGN)["f"] == 0.125 and call.call(DESIGN).words[1:] == ["run.py", "0.2"]


def test_a_script_is_found_though_a_template_goes_to_a_folder_of_its_name(desk):
    Path("case").mkdir()
    Path("case/run.py").write_text("print('f =', open('case/job.inp').read().split()[0])")
    Path("deck.inp").write_text(ALL)
    top = f"command = ['{sys.executable}', 'case/run.py']\n[templates]\n'case/job.inp' = 'deck.inp'"
    assert desk.write(top + REST).calls.program()(DESIGN)["f"] == 0.25


@pytest.mark.skipif(os.name != "posix", reason="it makes a link and a shell script")
def test_copies_come_along_and_no_template_writes_through_a_link(desk):
    Path("case").mkdir()
    Path("mine").write_text("precious")
    Path("case/job.inp").symlink_to(Path("mine").resolve())
    Path("run").write_text("#!/bin/sh\ncat mine; echo; echo f = {wall}")
    Path("run").chmod(0o755)
    Path("deck.inp").write_text(ALL)
    top = 'command = ["./run"]\ncopy = ["case", "mine"]\n'
    top += '[templates]\n"case/job.inp" = "deck.inp"\nrun = "run"'
    assert written(desk.write(top + REST).calls.program(), "case/job.inp").startswith(b"0.25")
    assert Path("mine").read_text() == Path("calls/00001/mine").read_text() == "precious"


@pytest.mark.parametrize(
    "name", ["../x", "a/../../x", "/tmp/x", r"..\x", r"C:\x", r"\\host\x", "{word}", ".", "nul", ""]
)
def test_no_file_lies_outside_the_folder(desk, name):
    for top in f"[templates]\n'{name}' = 'deck.inp'", f"[outputs]\nf = {{ file = '{name}' }}":
        with pytest.raises(ValueError, match=r"within the call's folder|must not be blank"):
            program(desk, ALL, top)


@pytest.mark.parametrize(
    "deck, top, message",
    [
        ("\n" + ALL.replace("wall", "wal"), JOB, "job.inp: deck.inp, line 2: {wal} .*mean 'wall'"),
        (ALL + "{wall:d}", JOB, "line 2: {wall:d} has a format that does not suit"),
        (ALL + "{word:.2f}", JOB, "does not suit word"),
        (ALL + "{wall:999999999999f}", JOB, "does not suit"),
        (ALL + "{pair[2]}", JOB, "index from 0 to 1"),
        (b"a\0b" * 3 + b"text" * 50, JOB, "not text"),
        (ALL, JOB.replace("deck", "dek"), "does not exist; did you mean 'deck.inp'"),
        (ALL, '[templates]\n"deck.inp" = "job.inp"', "the file to be written comes first"),
        (ALL, '[templates]\njob.inp = "deck.inp"', "with a dot in quotes"),
        (ALL, '[templates]\nstdout = "deck.inp"', "moeadx writes stdout too"),
        (ALL, 'copy = ["dek.inp"]', r"copy\[0\]: .*mean 'deck.inp'"),
        (ALL, f'copy = ["job.inp"]\n{JOB}', "a template writes job.inp too"),
        (ALL, 'copy = ["."]', "holds the calls' own folders"),
    ],
)
def test_a_mistake_is_named_before_any_call(desk, deck, top, message):
    with pytest.raises(ValueError, match=message):
        program(desk, deck, top)
    assert not Path("calls").exists()


def test_doubts_are_said(desk):
    with pytest.warns(UserWarning, match="no template, command or formula has .*'pair'"):
        program(desk, "{wall} {word} {extra}")
    with pytest.warns(UserWarning, match="line 2: {walls} is no variable, and stays"):
        program(desk, ALL + "{walls}")


def test_a_damaged_template_is_filled_or_refused(desk):
    warnings.simplefilter("ignore", UserWarning)
    rng, refused = np.random.default_rng(0), 0
    pieces = [b"{", b"}", b":", b"[", b"9" * 30, b"!r", b".__class__", b"\xff", b"\0", b"%", b"c"]
    for _ in range(300):
        try:
            call = program(desk, damaged(b"{wall:8.3f} {word:4s} {pair[0]:d} {extra}", rng, pieces))
        except ValueError as error:
            assert "templates.job.inp" in str(error)
            refused += 1
        else:
            template, values = call.folders.templates["job.inp"], call.placeholders.plain(DESIGN)
            assert len(template.filled(call.placeholders.values(values))) < 3000
    assert 30 < refused < 250
