"""A clean CSV file as other programs save it, and damaged at random."""

import csv
import io
import re


def _table(text, change=lambda rows: rows, **dialect):
    out = io.StringIO()
    rows = change(list(csv.reader(io.StringIO(text))))
    csv.writer(out, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return out.getvalue()


def _commas(rows):
    number = re.compile(r"-?\d+\.\d+(e.\d+)?").fullmatch
    return [[cell.replace(".", ",") if number(cell) else cell for cell in row] for row in rows]


def german(text):
    return _table(text, _commas, delimiter=";", lineterminator="\r\n").encode("cp1252")


def _utf8(change):
    return lambda text: change(text).encode()


def _rows(change, **dialect):
    return lambda text: _table(text, change, **dialect).encode()


RESAVED = {
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: _table(text, delimiter="\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "german": german,
    "old mac": _utf8(lambda text: text.replace("\n", "\r")),
    "no last line break": _utf8(lambda text: text.rstrip("\n")),
    "quoted decimal commas": _rows(_commas, quoting=csv.QUOTE_ALL),
    "sep line": _utf8(lambda text: "sep=;\n" + _table(text, delimiter=";")),
    "own separator": _utf8(lambda text: "sep=~\n" + _table(text, delimiter="~")),
    "title": _utf8(lambda text: f'"Trials; 5 inch, March\n\n{text}'),
    "comments": _utf8(lambda text: text.replace("\n", '\n# checked, "twice\n')),
    "padded": _utf8(lambda text: text.replace(",", " , ")),
    "capitals": _rows(lambda rows: [[c.upper().replace("_", " ") for c in rows[0]], *rows[1:]]),
    "reversed columns": _rows(lambda rows: [row[::-1] for row in rows]),
    "empty rows": _rows(lambda rows: [r for row in rows for r in (row, [], [""] * len(row))]),
    "index": _rows(lambda rows: [[k or "", *row] for k, row in enumerate(rows)]),
    "empty columns": _rows(lambda rows: [[*row, "", ""] for row in rows]),
    "joined": _rows(lambda rows: [*rows[:2], rows[0], *rows[2:]]),
    "zeros after a crash": lambda text: text.encode() + bytes(4096),
}


def damaged(raw, rng, pieces):
    """A few bytes cut, repeated or replaced by some of the `pieces`."""
    for _ in range(rng.integers(1, 4)):
        start = rng.integers(len(raw) + 1)
        end = start + rng.integers(0, 8)
        middle = [b"", raw[start:end] * 3, rng.bytes(1), *[pieces[rng.integers(len(pieces))]] * 3]
        raw = raw[:start] + middle[rng.integers(len(middle))] + raw[end:]
    return raw


CSV_PIECES = [
    *(bytes([byte]) for byte in b"\",;\t\n\r#'\0.-"),
    *(b"1e999", b"nan", b"9" * 5000, b"[" * 2000, b"\xff\xfe", b"1,234", "\u0663\u00b2".encode()),
]
