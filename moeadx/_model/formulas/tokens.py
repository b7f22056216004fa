"""The words of a formula, and errors that point at one."""

from __future__ import annotations

import re
from typing import NamedTuple

from moeadx._common import checks

LONGEST = 2000  # characters
KEYWORDS = ("and", "or", "not", "true", "false")

_TOKEN = re.compile(
    r"""(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)
    |(?P<name>[^\W\d]\w*|`[^`]+`)
    |(?P<text>'[^']*'|"[^"]*")
    |(?P<sign>\*\*|[<>=!]=|[-+*/^<>()\[\],])
    |(?P<other>\S)""",
    re.VERBOSE,
)
_SPELLINGS = {"**": "^", "\u2264": "<=", "\u2265": ">=", "\u2212": "-", "\u00d7": "*"}
_MEANT = {
    "=": "to compare, write ==, <= or >=",
    "&": "write and",
    "|": "write or",
    "!": "write not, or !=",
    "%": "write a percentage as a plain number",
    **dict.fromkeys("{}", "write names without braces"),
    **dict.fromkeys("'\"`", "its closing quote is missing"),
    **dict.fromkeys("?:", "write if(condition, one, other)"),
}


class Token(NamedTuple):
    kind: str  # number, name, function, text, sign, or end
    word: str
    start: int

    def error(self, text: str, message: object) -> ValueError:
        """`text` is the whole formula."""
        first = max(self.start - 40, 0)
        line = checks.in_one_line(text[first : self.start + 40])
        pointer = " " * (self.start - first) + "^"
        return ValueError(f"at character {self.start + 1}, {message}\n    {line}\n    {pointer}")


def tokens_of(text: object) -> list[Token]:
    if not isinstance(text, str) or not text.strip():
        raise ValueError(f'it must be text such as "2 * b + h", got {checks.shown(text)}')
    if len(text) > LONGEST:
        raise ValueError(f"it may have {LONGEST:,} characters, and has {len(text):,}")
    found: list[Token] = []
    for match in _TOKEN.finditer(text):
        token = Token(match.lastgroup or "", match[0], match.start())
        if token.word in _SPELLINGS or token.word in KEYWORDS:
            token = Token("sign", _SPELLINGS.get(token.word, token.word), token.start)
        elif token.kind == "other":
            hint = f"; {_MEANT[token.word]}" if token.word in _MEANT else ""
            raise token.error(text, f"{token.word!r} has no meaning here{hint}")
        elif token.word[0] in "'\"`":
            token = token._replace(word=token.word[1:-1])
        elif token.word == "(" and found and found[-1].kind == "name":
            found[-1] = found[-1]._replace(kind="function")
        found.append(token)
    return [*found, Token("end", "", len(text.rstrip()))]
