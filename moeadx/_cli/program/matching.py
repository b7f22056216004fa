"""Finds each pattern's last match, as a script: a process can be stopped, and `re` cannot.

It reads (pattern, text) pairs, and writes for each the first group and its place, or None.
"""

import marshal
import re
import sys


def last_match(pattern: str, text: str) -> tuple[str, int] | None:
    found = None
    for match in re.finditer(pattern, text, re.MULTILINE):
        found = found if match[1] is None else (match[1], match.start(1))
    return found


if __name__ == "__main__":
    for pair in marshal.load(sys.stdin.buffer):
        marshal.dump(last_match(*pair), sys.stdout.buffer)
        sys.stdout.buffer.flush()
