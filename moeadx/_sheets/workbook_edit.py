"""Adds to a workbook by editing its XML as text, so that all else keeps its bytes.

Saving with openpyxl would drop shapes, and the saved values of all formulas.
"""

import io
import math
import posixpath
import re
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

from moeadx._common.files import replacing

from . import workbook
from .cells import plain_value

Cells = Mapping[int, object]  # by column, from 0

MAX_COLUMNS = 2**14
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_WORKSHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DATA = re.compile(r"<(\w+:|)sheetData\b[^>]*?(?:/>|>(.*)</\1sheetData>)", re.DOTALL)
_ROW = re.compile(r"<(\w+:|)row\b([^>]*?)(?:/>|>(.*?)</\1row>)", re.DOTALL)
_CELL = re.compile(r"<(\w+:|)c\b([^>]*?)(?:/>|>(.*?)</\1c>)", re.DOTALL)
_FORMULA = re.compile(r"<(\w+:|)f\b")
_VALUE = re.compile(r"<(\w+:|)(v|is)>.+?</\1\2>", re.DOTALL)


def _attribute(attributes: str, name: str) -> str:
    found = re.search(rf"""\s{name}\s*=\s*["']([^"']*)""", attributes)
    return found[1] if found else ""


def _cell(prefix: str, column: int, line: int, style: str, value: object) -> str:
    """Text is typed as text, so it is never run as a formula."""
    letter = workbook.openpyxl().utils.get_column_letter(column + 1)
    start, value = (
        f'<{prefix}c r="{letter}{line}"' + f' s="{style}"' * bool(style),
        plain_value(value),
    )
    if isinstance(value, int | float) and abs(value) < math.inf:
        kind, number = (' t="b"', int(value)) if isinstance(value, bool) else ("", value)
        return f"{start}{kind}><{prefix}v>{number!r}</{prefix}v></{prefix}c>"
    text = escape(_NOT_XML.sub(lambda found: ascii(found[0])[1:-1], str(value)), {"\r": "&#13;"})
    text = f'<{prefix}t xml:space="preserve">{text}</{prefix}t>'
    return f'{start} t="inlineStr"><{prefix}is>{text}</{prefix}is></{prefix}c>'


class Worksheet:
    """Its rows as XML, by number."""

    def __init__(self, xml: str, what: str) -> None:
        data, self._what = _DATA.search(xml), what
        if data is None:
            raise ValueError(f"{what} has a sheet without cells, or not in UTF-8; save it again")
        # The stated size would be out of date, and is optional.
        self._before = re.sub(r"<(\w+:)?dimension\b[^>]*/>", "", xml[: data.start()], count=1)
        self._prefix, self._after = data[1], xml[data.end() :]
        self._rows: dict[int, str] = {}
        line = 0
        for row in _ROW.finditer(data[2] or ""):
            line = int(_attribute(row[2], "r") or line + 1)
            self._rows[line] = row[0]
        self.has_stale_formulas = False

    def _cells(self, line: int) -> dict[int, re.Match[str]]:
        found, column = {}, -1
        for cell in _CELL.finditer(self._rows.get(line, "")):
            letters = _attribute(cell[2], "r").rstrip("0123456789")
            index = workbook.openpyxl().utils.column_index_from_string
            column = index(letters) - 1 if letters else column + 1
            found[column] = cell
        return found

    def filled(self, line: int, with_formulas: bool) -> set[int]:
        return {
            column
            for column, cell in self._cells(line).items()
            if (with_formulas if _FORMULA.search(cell[0]) else _VALUE.search(cell[0]))
        }

    def unsaved_formulas(self, line: int) -> set[int]:
        """The columns with a formula whose value no program has computed yet."""
        if not _FORMULA.search(self._rows.get(line, "")):
            return set()
        return {
            column
            for column, cell in self._cells(line).items()
            if _FORMULA.search(cell[0]) and not _VALUE.search(cell[0])
            if _attribute(cell[2], "t") != "str"  # empty text
        }

    def put(self, line: int, values: Cells, is_data: bool = True) -> None:
        """A cell keeps its format. The row's formulas lose the values of an empty row."""
        if line > workbook.MAX_ROWS or max(values, default=0) >= MAX_COLUMNS:
            raise ValueError(
                f"{self._what} can hold {workbook.MAX_ROWS:,} rows of {MAX_COLUMNS:,} columns; got "
                f"row {line:,} with {max(values) + 1:,}"
            )
        old, row, prefix = self._cells(line), _ROW.match(self._rows.get(line, "")), self._prefix
        cells = {column: cell[0] for column, cell in old.items()}
        for column, cell in cells.items():
            if is_data and _FORMULA.search(cell):
                cells[column], self.has_stale_formulas = _VALUE.sub("", cell), True
        for column, value in values.items():
            style = _attribute(old[column][2], "s") if column in old else ""
            cells[column] = _cell(prefix, column, line, style, value)
        kept = re.sub(r"""\s(r|spans)\s*=\s*["'][^"']*["']""", "", row[2] if row else "")
        body = "".join(cells[column] for column in sorted(cells))
        self._rows[line] = f'<{prefix}row r="{line}"{kept}>{body}</{prefix}row>'

    @property
    def last_line(self) -> int:
        return max(self._rows, default=0)

    def xml(self) -> str:
        rows, tag = "".join(self._rows[k] for k in sorted(self._rows)), f"{self._prefix}sheetData"
        return f"{self._before}<{tag}>{rows}</{tag}>{self._after}"


class Edit:
    """Of a workbook's bytes; with none, of a new one."""

    def __init__(self, raw: bytes, what: str) -> None:
        self._what, self._is_new = what, not raw
        if self._is_new:
            workbook.openpyxl().Workbook().save(blank := io.BytesIO())
            raw = blank.getvalue()
        self._open: dict[str, Worksheet] = {}
        with workbook.as_workbook(what), zipfile.ZipFile(io.BytesIO(raw)) as archive:
            self._parts = {name: archive.read(name) for name in archive.namelist()}
            self._book = next(
                target.lstrip("/")
                for kind, target in self._relations("_rels/.rels").values()
                if kind.endswith("/officeDocument")
            )
            folder, name = posixpath.split(self._book)
            self._book_relations = posixpath.join(folder, "_rels", f"{name}.rels")
            targets = self._relations(self._book_relations)
            self._sheets = {
                sheet.attrib["name"]: posixpath.join(folder, targets[key][1]).lstrip("/")
                for sheet in ElementTree.fromstring(self._parts[self._book]).findall("{*}sheets/*")
                for attribute, key in sheet.attrib.items()
                if attribute.endswith("}id")
            }

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        found = (one.attrib for one in ElementTree.fromstring(self._parts[part]))
        return {one["Id"]: (one["Type"], one["Target"]) for one in found}

    def sheet(self, title: str) -> Worksheet:
        if (part := self._sheets[title]) not in self._open:
            self._open[part] = Worksheet(self._parts[part].decode(errors="replace"), self._what)
        return self._open[part]

    def _insert(self, part: str, parent: str, element: str) -> None:
        """As the last child, with the parent's prefix."""
        xml = self._parts[part].decode()
        end = re.search(rf"</(\w+:|){parent}>", xml)
        if end is None:
            raise ValueError(f"{self._what} has no list of {parent} in {part}; save it again")
        self._parts[part] = f"{xml[: end.start()]}<{end[1]}{element}/>{xml[end.start() :]}".encode()

    def add_sheet(self, wanted: str) -> str:
        """Returns its title, which has a number if the wanted one is taken."""
        if self._is_new:
            ((old, part),), self._is_new = self._sheets.items(), False
            self._parts[self._book] = self._parts[self._book].replace(
                f'name="{old}"'.encode(), f"name={quoteattr(wanted)}".encode()
            )
            self._sheets = {wanted: part}
            return wanted
        titles = (f"{wanted} {k}" if k > 1 else wanted for k in range(1, len(self._sheets) + 2))
        title = next(one for one in titles if one.lower() not in map(str.lower, self._sheets))
        number = 1 + max(map(int, re.findall(rb"""sheetId=["'](\d+)""", self._parts[self._book])))
        while (part := f"xl/worksheets/sheet{number}.xml") in self._parts:
            number += 1
        self._parts[part] = f'<worksheet xmlns="{_MAIN}"><sheetData/></worksheet>'.encode()
        self._sheets[title], key = part, f"moeadx{number}"
        self._insert(
            self._book,
            "sheets",
            f'sheet xmlns:r="{_RELATIONS}" name={quoteattr(title)} sheetId="{number}" r:id="{key}"',
        )
        self._insert(
            self._book_relations,
            "Relationships",
            f'Relationship Id="{key}" Type="{_RELATIONS}/worksheet" Target="/{part}"',
        )
        self._insert(
            "[Content_Types].xml",
            "Types",
            f'Override PartName="/{part}" ContentType="{_WORKSHEET_TYPE}"',
        )
        return title

    def check(self) -> None:
        if any(name.startswith("_xmlsignatures/") for name in self._parts):
            raise ValueError(
                f"{self._what} is signed, and its signature would not survive a change"
            )

    def save(self, path: Path, comment: bytes = b"") -> None:
        self.check()
        parts = self._parts | {part: sheet.xml().encode() for part, sheet in self._open.items()}
        with workbook.as_workbook(self._what):
            for part in self._open:  # a slip of ours must not reach the file
                ElementTree.fromstring(parts[part])
        if any(sheet.has_stale_formulas for sheet in self._open.values()):
            wanting = rb"(<(?:\w+:)?calcPr\b)(?![^>]*fullCalcOnLoad)"
            parts[self._book] = re.sub(wanting, rb'\1 fullCalcOnLoad="1"', parts[self._book])
        with replacing(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.comment = comment
            for name, content in parts.items():
                archive.writestr(name, content)


def numbered(values: Iterable[object]) -> Cells:
    return {column: value for column, value in enumerate(values) if value is not None}
