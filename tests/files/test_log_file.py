"""The log's CSV file, as the run writes it and as people save it."""

import csv
import math
import warnings

import numpy as np
import pytest
from resaving import CSV_PIECES, RESAVED, damaged, german

from moeadx import Choice, Integer, Real, minimize
from moeadx._model.settings import Settings
from moeadx._record.log import Log
from moeadx._record.table import Entry
from moeadx._sheets import csv_text, writing

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

HEADER = "wall,bolt_count,alloy,mass,stress,error\n"
CLEAN = f"""{HEADER}1.25,4,steel,1234.5,-2.5e-05,
2.125,6,Légère,7.125,200.0,
7.5,8,#2,,,mesh failed
3.0,10,steel,0.5,300.0,
"""
DESIGNS = [(1.25, 4, "steel"), (2.125, 6, "Légère"), (7.5, 8, "#2"), (3.0, 10, "steel")]
OUTCOMES = [(1234.5, -2.5e-5, ""), (7.125, 200, ""), (None, None, "mesh failed"), (0.5, 300, "")]
EXPECTED = [design + outcome for design, outcome in zip(DESIGNS, OUTCOMES, strict=True)]


def settings_for(alloys=("steel", "Légère", "#2", "Ω")):
    variables = {"wall": Real(0.5, 8), "bolt_count": Integer(4, 24), "alloy": Choice(alloys)}
    return Settings.read(variables, objectives={"mass": "min"}, limits={"stress": (None, 250)})


SETTINGS = settings_for()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.csv"


def known(path, content=None, settings=SETTINGS):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    table = Log(path, settings).read().known
    return [
        (
            *settings.variables.decode(x).values(),
            *(None if value != value else value for value in table.values[row].tolist()),
            *(column[row] for column in table.side.values() if column[row] is not None),
            table.errors[row],
        )
        for row, x in enumerate(table.X)
    ]


def append(log, alloy="steel", error="", settings=SETTINGS, **outputs):
    x = settings.variables.designs("x", {"wall": 1.375, "bolt_count": 5, "alloy": alloy})[0]
    log.append([Entry(x, {} if error else {"mass": 2.625, "stress": 1.5, **outputs}, error)])
    return (1.375, 5, alloy, 2.625, 1.5, *outputs.values(), "")


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_log_reads_the_same_and_grows_in_its_own_dialect(path, form):
    raw = RESAVED[form](CLEAN)
    assert known(path, raw) == EXPECTED
    added = append(Log(path, SETTINGS), "Légère")
    assert known(path) == [*EXPECTED, added]
    assert path.read_bytes().startswith(raw.rstrip(b"\0") if "crash" in form else raw)
    wider = append(Log(path, SETTINGS), mesh="fine")
    assert known(path) == [*EXPECTED, added, wider]


def test_the_bytes_of_an_appended_row(path):
    path.write_bytes(german(CLEAN))
    append(Log(path, SETTINGS), "Légère")
    assert path.read_bytes() == german(CLEAN) + b"1,3750;5;L\xe9g\xe8re;2,6250;1,5;\r\n"
    added = append(Log(path, SETTINGS), "Ω")  # which Windows-1252 lacks
    assert known(path)[:4] == EXPECTED and known(path)[-1] == added
    assert path.read_bytes().startswith(b"\xef\xbb\xbfwall;")


@pytest.mark.parametrize(
    "word, code_page", [("сталь", "cp1251"), ("鋼材", "cp932"), ("měď", "cp1250")]
)
def test_the_choices_tell_the_code_page(path, word, code_page):
    raw = f"{HEADER}1,4,{word},1,1,\n".encode(code_page)
    assert known(path, raw, settings_for(["steel", word]))[0][2] == word


def test_utf_8_joined_with_a_row_in_a_code_page(path):
    raw = CLEAN.encode() + "1,4,Légère,1,1,\n".encode("cp1252")
    assert known(path, raw) == [*EXPECTED, (1, 4, "Légère", 1, 1, "")]


@pytest.mark.parametrize(
    "first, second, value",
    [
        ("2,5", "1,234", 1.234),
        ("2", "1,234", 1.234),
        ("2.5", "1.234", 1.234),
        ("2.5", "1,5", 1.5),
        ("9.876,5", "1.234", 1234),
        ("9,876.5", "1,234", 1234),
        ("2", "1\u00a0234\u00a0567,5", 1234567.5),
        ("2", "1'234.5", 1234.5),
        ("2", "\u22121,5E+03", -1500),
        ("2,5", "1.234", "may be 1.234 or 1234"),
        ("2.5", "1,234", "may be 1.234 or 1234"),
        ("0.5", "1.234.567", "lost its decimal point"),
        ("2", "12%", "must be a number"),
        ("2", "12 kg", "must be a number"),
        ("2", "1_0", "must be a number"),
        ("2", "#REF!", "must be a number"),
    ],
)
def test_a_number_is_read_as_meant_or_refused(path, first, second, value):
    text = f"{HEADER.replace(',', ';')}1;4;steel;{first};1;\n2;4;steel;{second};1;\n"
    if isinstance(value, str):
        with pytest.raises(ValueError, match=f"line 3: mass .*{value}"):
            known(path, text)
    else:
        assert known(path, text)[1][3] == value


def test_rows_of_units_and_totals_are_no_designs(path):
    text = CLEAN.replace("\n", "\nmm,,,kg,N/mm2,\n", 1) + "Total:,28,,1242.125,500,\n"
    with pytest.warns(UserWarning, match="line [27], seems to be no data"):
        assert known(path, text) == EXPECTED


def test_rows_that_are_unmeasured_failed_or_outside_the_bounds(path):
    rows = [
        "1,4,steel",
        "2,4,steel,n/a,-,",
        "3,4,steel,5,,",  # its stress is still to come
        "4,4,steel,,300,",  # too much stress, whatever its mass
        "5,4,steel,failed,,",
        "6,4,steel,1,1,OK",
        "9,4,steel,1,1,",
        "1,4,gold,1,1,",
    ]
    with pytest.warns(UserWarning, match="2 rows outside.*line 8: wall.*line 9: alloy"):
        assert [row[:1] + row[3:] for row in known(path, HEADER + "\n".join(rows) + "\n")] == [
            (4, None, 300, ""),
            (5, None, None, "failed"),
            (6, 1, 1, ""),
        ]
        assert Log(path, SETTINGS).read().unmeasured.X[:, 0].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    "content, message",
    [
        (CLEAN.replace("mass", "mas"), "line 1: the header has no column mass.*mean 'mas'"),
        (CLEAN.replace("error", "mass"), "line 1: columns 4 and 6 could both be mass"),
        (CLEAN.replace("7.125,200.0", "7,125,200,0"), "line 3: it has 8 cells for 6 columns"),
        (CLEAN.replace("Légère", '"Légère'), "line 3: it opens a quotation"),
        (CLEAN + '"\n', "line 6: it opens a quotation"),
        (CLEAN.replace("2.125", "thick"), "line 3: wall must be a number"),
        (CLEAN.replace("\n", "\n\0", 2), "line 2: it is not text"),
        (CLEAN.partition("\n")[2], "must start with the columns wall, "),
        (b"PK\x03\x04" + bytes(50), "is a damaged workbook"),
    ],
)
def test_a_refusal_names_the_cause_and_changes_nothing(path, content, message):
    path.write_bytes(raw := content.encode() if isinstance(content, str) else content)
    with pytest.raises(ValueError, match=message):
        minimize(
            lambda design: {"mass": 1.0, "stress": 2.0},
            {field.name: field.kind for field in SETTINGS.variables.fields},
            objectives={"mass": "min"},
            limits={"stress": (None, 250)},
            max_evals=20,
            log=path,
        )
    assert path.read_bytes() == raw and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("sign", ["zeros", "long numbers"])
def test_a_row_that_a_crash_cut_short_is_left_out_but_not_erased(path, sign):
    log = Log(path, SETTINGS)
    first = append(log)
    start = path.stat().st_size
    append(log, "Légère", mass=123.456)
    raw, end = path.read_bytes(), bytes(9) if sign == "zeros" else b""
    if sign == "long numbers":
        raw, start = raw[:start] + raw[start:].replace(b"1.375", b"1.375000000000001"), start + 13
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*line 3, seems cut short")
        for size in range(start + 1, len(raw) - 1):
            assert known(path, raw[:size] + end) == [first]
            added = append(Log(path, SETTINGS), "#2")
            assert known(path) == [first, added]
            assert raw[:size].decode(errors="ignore").splitlines()[-1] in path.read_text("utf-8")


def test_a_typed_last_row_counts_and_stays(path):
    with pytest.warns(UserWarning, match="line 6, has few cells and no line break"):
        assert known(path, CLEAN + "2,5,steel,71.25,4") == [
            *EXPECTED,
            (2, 5, "steel", 71.25, 4, ""),
        ]
        added = append(Log(path, SETTINGS))
    assert known(path)[4:] == [(2, 5, "steel", 71.25, 4, ""), added]


def test_text_stays_text_and_all_side_data_reads_back(path):
    texts = ["=1+1", "+x", "-x", "@x", "'x", "\tx", " x ", "007", "1e5", "1-2", 'a,"b"\r\nc', "#1"]
    settings = settings_for(texts)
    log = Log(path, settings)
    side = [*texts, "17", "True", "[1]", "nan", 17, -2.5, True, [1, "a"], {"a": None}]
    rows = [append(log, text, settings=settings, **{"=note": text}) for text in texts]
    rows += [append(log, "007", settings=settings, **{"=note": value}) for value in side]
    assert repr(known(path, settings=settings)) == repr(rows)
    append(log, "007", "=cmd()\nsecond line", settings)
    assert known(path, settings=settings)[-1][-1] == "=cmd()\nsecond line"
    with open(path, newline="", encoding="utf-8-sig") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert {cell for cell in cells if cell.startswith(tuple("=+-@\t"))} == {"-2.5"}


def test_names_that_clash_get_columns_of_their_own(path):
    settings = Settings.read({"t": (0, 1), "T": (2, 3)}, objectives=["error", "t"])
    Log(path, settings).append(
        [Entry(np.array([0.5, 2.5]), {"error": 1.0, "t": 2.0, "failure": "no"})]
    )
    assert path.read_text().startswith("t,T,error,t (output),failure (output),failure\n")
    assert known(path, settings=settings) == [(0.5, 2.5, 1, 2, "no", "")]


def test_without_names_the_file_shows_the_number_of_objectives(path):
    settings = Settings.read([(0, 1)] * 2)
    log = Log(path, settings)
    log.append([Entry(np.zeros(2), {}, "crashed")])
    log.append([Entry(np.ones(2), {"f1": 1.5, "f2": math.inf, "f3": 2.0})])
    assert path.read_text() == "x1,x2,f1,f2,f3,error\n0.0,0.0,,,,crashed\n1.0,1.0,1.5,inf,2.0,\n"
    assert Log(path, settings).read().known.values[1].tolist() == [1.5, math.inf, 2]
    for other in Settings.read([(0, 1)]), Settings.read([(0, 1)] * 2, n_obj=2):
        with pytest.raises(ValueError, match="of a larger problem"):
            Log(path, other).read()


def test_a_log_that_is_saved_or_locked_during_the_run(path, monkeypatch):
    log = Log(path, SETTINGS)
    rows = [append(log), *EXPECTED]
    path.write_bytes(german(path.read_text("utf-8-sig") + CLEAN.removeprefix(HEADER)))
    rows.append(append(log))

    def locked(file, *arguments, **options):
        if file == path:
            raise PermissionError
        return open(file, *arguments, **options)

    monkeypatch.setattr(writing, "open", locked, raising=False)
    with pytest.warns(UserWarning, match=r"runs\.spare\.csv"):
        rows.append(append(log, "#2"))
    assert known(path) == rows


def test_size_limits(path):
    with open(path, "wb") as file:
        file.truncate(csv_text.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="at most 256 MiB"):
        known(path)
    for body, message in [
        ("\n" * csv_text.MAX_LINES, "5,000,000 lines"),
        ("," * csv_text.MAX_LINE + "\n", "line 2: it is longer than"),
        (f"1,4,steel,{'9' * 130_000}x,1,\n", "line 2: mass must be a number"),
        ("x" * 200_000, "line 2: field larger"),
    ]:
        with pytest.raises(ValueError, match=message):
            known(path, HEADER + body)


def test_a_damaged_log_is_refused_or_goes_on(path):
    warnings.simplefilter("ignore", UserWarning)
    rng, refused = np.random.default_rng(0), 0
    forms = [resave(CLEAN) for resave in RESAVED.values()]
    for k in range(400):
        try:
            before = known(path, damaged(forms[k % len(forms)], rng, CSV_PIECES))
        except ValueError as error:
            assert str(error).startswith(f"the log {path}")
            refused += 1
        else:
            added = append(Log(path, SETTINGS))
            assert known(path) == [*before, added]
    assert 50 < refused < 350
