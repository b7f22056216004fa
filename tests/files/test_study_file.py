"""A study's CSV file, as people save it."""

import math

import numpy as np
import pytest
from resaving import CSV_PIECES, RESAVED, damaged, german

import moeadx
from moeadx.study import Run, _file

SETUP = "v1-0123456789ab"
CLEAN = f"""algorithm,problem,seed,pop_size,max_evals,seconds,igd,igd_plus,hypervolume,setup
de,ZDT1,1,20,1000,0.25,1.125,,3.5e-05,{SETUP}
'=mine,ZDT1,{2**63 - 1},20,1000,0.5,0.75,,2.0,{SETUP}
"""
RUNS = [
    Run("de", "ZDT1", 1, 20, 1000, 0.25, 1.125, None, 3.5e-5, SETUP),
    Run("=mine", "ZDT1", 2**63 - 1, 20, 1000, 0.5, 0.75, None, 2.0, SETUP),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.csv"


def load(path, raw=None):
    if raw is not None:
        path.write_bytes(raw)
    return list(moeadx.study.load(path).runs)


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_study_reads_the_same_and_goes_on(path, form):
    assert load(path, RESAVED[form](CLEAN)) == RUNS
    new = RUNS[0]._replace(seed=2, igd=2.375)
    _file.append(path, new)
    assert load(path) == [*RUNS, new]
    reordered = [new, RUNS[1]._replace(igd=1.875), RUNS[0]]
    _file.write(path, reordered)
    assert load(path) == reordered


def test_other_cells_that_people_write(path):
    assert math.isnan(load(path, CLEAN.replace("0.25", "").encode())[0].seconds)
    for budget in '"1,000"', "1.000", "1.00E+03", "1000.0":
        assert load(path, CLEAN.replace("1000", budget).encode()) == RUNS
    assert load(path, CLEAN.replace("de,", "# de,").encode())[0].algorithm == "# de"
    with pytest.warns(UserWarning, match="read as cp1252"):
        assert load(path, german(CLEAN.replace("de,", "dé,")))[0].algorithm == "dé"
    with pytest.raises(ValueError, match="line 2: seed must be a whole number"):
        load(path, CLEAN.replace(",1,", ",1.5,").encode())


def test_a_resumed_study_keeps_the_title_the_notes_and_the_dialect(path):
    options = {"pop_size": 10, "max_evals": 50, "path": path, "progress": False}
    first = moeadx.study.run("de", "ZDT1", 1, **options)
    header, row = path.read_text().splitlines()
    edited = b"M\xe4rz\r\n" + german(f"note,{header}\ngeprüft,{row}\n")
    path.write_bytes(edited)
    both = moeadx.study.run("de", "ZDT1", 2, **options)
    assert both.runs[0] == first.runs[0] and load(path) == list(both.runs)
    assert path.read_bytes().startswith(edited + b";de;ZDT1;2;10;50;0,")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_damaged_study_is_refused_or_written_back_as_read(path):
    rng, refused = np.random.default_rng(0), 0
    forms = [resave(CLEAN) for resave in RESAVED.values()]
    for k in range(200):
        path.write_bytes(damaged(forms[k % len(forms)], rng, CSV_PIECES))
        try:
            runs = _file.read(path)
        except ValueError as error:
            assert str(error).startswith(f"the study file {path}")
            refused += 1
        else:
            _file.write(path, runs)
            assert repr(_file.read(path)) == repr(runs)
    assert 25 < refused < 195
