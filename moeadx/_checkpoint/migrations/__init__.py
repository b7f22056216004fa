"""From each older format to the next. A migration holds all that it needs of its release."""

from moeadx._checkpoint.file import VERSION, Contents

from . import from_1

STEPS = {1: from_1.migrate}


def migrated(contents: Contents) -> Contents:
    for version in range(contents.header["version"], VERSION):
        contents = STEPS[version](contents)
    return contents
