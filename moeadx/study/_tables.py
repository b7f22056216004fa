"""Tables of text in Markdown and LaTeX."""

import re
from typing import NamedTuple

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    **{character: f"\\{character}" for character in "&%$#_{}"},
}


class Cell(NamedTuple):
    text: str
    bold: bool = False
    mark: str = ""  # "+", "-" or "="


def markdown(rows: list[list[Cell]]) -> str:
    def show(cell: Cell) -> str:
        text = re.sub(r"([\\`*_\[\]|~$])", r"\\\1", cell.text)
        text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return f"{f'**{text}**' if cell.bold else text} {cell.mark}".strip()

    lines = [" | ".join(map(show, row)) for row in rows]
    lines.insert(1, " | ".join(["---"] * len(rows[0])))
    return "".join(f"| {line} |\n" for line in lines)


def latex(rows: list[list[Cell]]) -> str:
    def show(cell: Cell) -> str:
        text = "".join(_LATEX.get(character, character) for character in cell.text)
        mark = {"": "", "=": r" $\approx$"}.get(cell.mark, f" ${cell.mark}$")
        return (rf"\textbf{{{text}}}" if cell.bold else text) + mark

    header, *body = (" & ".join(map(show, row)) + r" \\" for row in rows)
    begin = rf"\begin{{tabular}}{{l{'c' * (len(rows[0]) - 1)}}}"
    return "\n".join([begin, r"\hline", header, r"\hline", *body, r"\hline", "\\end{tabular}\n"])
