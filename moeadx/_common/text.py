"""Reading a text file in whichever encoding an editor or a spreadsheet saved it."""

import codecs
import locale
import stat
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from . import checks

_MARKS = {  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_CODE_PAGES = (
    *(f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874)),
    *("cp932", "gbk", "cp949", "cp950", "mac_roman", "cp850"),
)
# In a file that is otherwise UTF-8, such as one that was joined from two.
_STRAY = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAMPLE = 2**20  # bytes by which a code page is judged


class TooLarge(ValueError):
    """A file is beyond a stated limit."""


class Encoding(NamedTuple):
    name: str = "utf-8"
    mark: bytes = b""

    @property
    def is_guess(self) -> bool:
        """Nothing in a file says which code page it is in."""
        return not self.name.startswith("utf")

    def warn_if_guess(self, what: str) -> None:
        if self.is_guess:
            checks.warn(f"{what} is not UTF-8, and was read as {self.name}; save it as UTF-8")


class Text(NamedTuple):
    content: str
    encoding: Encoding
    is_whole: bool  # false if it ends in half a character, or in the zeros that a crash leaves


def is_binary_table(path: Path) -> bool:
    """Whether it is a workbook of any age, or another archive."""
    if not path.is_file():
        return False
    with open(path, "rb") as file:
        return file.read(4) in _WORKBOOKS


def read_text(path: Path, what: str, limit: int, words: Collection[str] = ()) -> Text:
    """`what` names the file in errors. The `words` expected in it tell code pages apart."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise ValueError(f"{what} must be an ordinary file")
    if status.st_size > limit:
        raise TooLarge(f"{what} has {status.st_size:,} bytes; at most {limit >> 20} MiB are read")
    raw = path.read_bytes()
    if raw.startswith(_WORKBOOKS):
        raise ValueError(
            f"{what} is an archive, or a workbook that is old or has a password; save it as text, "
            "or a table as .xlsx"
        )
    encoding = _marked(raw)
    body = raw[len(encoding.mark) :]
    has_zeros = encoding.name == "utf-8" and body.endswith(b"\0")
    decoder = codecs.getincrementaldecoder(encoding.name)()
    try:
        content = decoder.decode(body.rstrip(b"\0") if has_zeros else body)
        leftover = decoder.getstate()[0]
        is_unicode = not (leftover and encoding == Encoding() and content.isascii())
    except UnicodeDecodeError as error:
        if encoding != Encoding():
            line = body[: error.start].decode(encoding.name).count("\n") + 1
            raise ValueError(f"{what}, line {line}: it is not valid {encoding.name}") from None
        is_unicode = False
    if not is_unicode:
        encoding, leftover = Encoding(_likeliest(body, words)), b""
        # Bytes that a code page lacks survive a rewrite of the file.
        content = body.decode(encoding.name, "surrogateescape")
        content = content if encoding.is_guess else content.translate(_STRAY)
    kept = content[:-_SAMPLE] + content[-_SAMPLE:].rstrip("\0\x1a")
    if "\0" in kept:
        line = kept.count("\n", 0, kept.index("\0")) + 1
        raise ValueError(f"{what}, line {line}: it is not text, since it has a zero byte")
    return Text(kept, encoding, not leftover and len(kept) == len(content) and not has_zeros)


def decoded(raw: bytes, words: Collection[str]) -> str:
    """As `read_text`, for bytes that need not be sound."""
    encoding = _marked(raw)
    try:
        return raw[len(encoding.mark) :].decode(encoding.name)
    except UnicodeDecodeError:
        name = _likeliest(raw, words) if encoding == Encoding() else encoding.name
        return raw[len(encoding.mark) :].decode(name, "replace")


def _marked(raw: bytes) -> Encoding:
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return Encoding(name, mark)
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    start = raw[:4096].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 8:
        return Encoding("utf-16-le" if odd > even else "utf-16-be")
    return Encoding()


def _likeliest(body: bytes, words: Collection[str]) -> str:
    """The encoding that spells most of the words.

    On a tie: UTF-8 if most of the text is, or else this computer's own, or else Windows-1252.
    """
    sample = body[:_SAMPLE]
    whole = body.decode("utf-8", "ignore")
    n_stray, n_wide = (
        len(body) - len(whole.encode()),
        len(whole) - len(whole.encode("ascii", "ignore")),
    )
    own = codecs.lookup(locale.getencoding()).name
    telling = [word.casefold() for word in words if not word.isascii()][:200]

    def spelt(name: str) -> int:
        text = sample.decode(name, "replace").casefold() if telling else ""
        return sum(word in text for word in telling)

    first = ["utf-8"] * (n_wide >= n_stray) + [own] * own.startswith("cp")
    return max([*first, *_CODE_PAGES], key=spelt)
