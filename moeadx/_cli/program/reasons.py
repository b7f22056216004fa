"""The line that explains a failure, among all that a program printed."""

import re

LONGEST = 200  # characters
MOST_LINES = 20_000  # from each end

_ERROR = re.compile(r"(error|exception)\b|\b(fatal|abort(ed|ing)?|segmentation fault)\b", re.I)
_TROUBLE = re.compile(
    r"\b(fail(s|ed|ure)?|cannot|can't|could not|unable|not found|no such|invalid|diverg\w+)\b", re.I
)
# A count of none, or the size of a numerical error.
_HARMLESS = re.compile(
    r"\b(no|0|without) (error|fail)|(errors?|failed)( \w+)?\s*[:=]?\s*([-+]?\d*\.\d|0\b)", re.I
)


def _first(pattern: re.Pattern[str], lines: list[str]) -> str | None:
    """With the lines that go on from it: after a colon, or further in."""
    for i, line in enumerate(lines):
        if pattern.search(line[:1000]) and not _HARMLESS.search(line[:1000]):
            found, margin = [line], len(line) - len(line.lstrip())
            for more in lines[i + 1 : i + 4]:
                is_deeper = len(more) - len(more.lstrip()) > margin
                if not (more.strip() and (is_deeper or found[-1].rstrip().endswith(":"))):
                    break
                found.append(more)
            return " ".join(found)
    return None


def _lines(text: str) -> list[str]:
    lines = text.strip("\n").split("\n")
    return lines[:MOST_LINES] + lines[MOST_LINES:][-MOST_LINES:]


def explanation(stdout: str, stderr: str) -> str:
    """The first error is the cause of the others, but Python names its exception last."""
    out, err = _lines(stdout), _lines(stderr.rpartition("Traceback (most recent call last):")[2])
    if "Traceback (most recent call last):" in stderr:
        err = [line for line in err if not line.startswith(" ")]
    found = _first(_ERROR, err) or _first(_ERROR, out) or _first(_TROUBLE, err)
    found = found or stderr.strip().rpartition("\n")[2] or _first(_TROUBLE, out) or ""
    return printable(" ".join(found.split())[:LONGEST])


def printable(text: str) -> str:
    """A terminal must not obey what a program printed."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)
