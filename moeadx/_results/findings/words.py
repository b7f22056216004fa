"""Numbers and lists in a sentence."""

from collections.abc import Sequence

MOST_NAMES = 4


def amount(value: float, unit: str = "", digits: int = 3) -> str:
    short = float(f"{value:.{digits}g}") + 0.0
    return f"{short:.{max(digits, 6)}g} {unit}".rstrip()


def percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{amount(100 * share, digits=2)}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    if len(names) > MOST_NAMES + 1:
        names = [*names[:MOST_NAMES], f"{len(names) - MOST_NAMES:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def some_of(count: int, total: int) -> str:
    return f"all {total:,}" if count == total else f"{count:,} of the {total:,}"
