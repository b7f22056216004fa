"""The reasons for failed designs, counted in the search's notes."""

from moeadx._model.failure import NOT_FINITE
from moeadx._search.search import Search

MOST_REASONS = 50
LONGEST_REASON = 200


def stated(search: Search) -> dict[str, int]:
    """Those that Python saw. The engine counts NaN and infinity by itself."""
    return {k: n for k, n in search.notes.get("failures", {}).items() if k != NOT_FINITE}


def count(search: Search, reason: str, designs: int = 1) -> None:
    counts = search.notes.setdefault("failures", {})
    reason = reason.strip().partition("\n")[0][:LONGEST_REASON]
    if reason not in counts and len(counts) >= MOST_REASONS:
        kind = reason.partition(": ")[0]  # messages that hold a number all differ
        is_kind = kind.isidentifier() and len(counts) < 2 * MOST_REASONS
        reason = f"{kind} (other messages)" if is_kind else "other reasons"
    counts[reason] = counts.get(reason, 0) + designs


def complete(search: Search) -> None:
    """Makes the counts add up to `n_failed`."""
    counts = stated(search)
    if (rest := search.n_failed - sum(counts.values())) > 0:
        counts[NOT_FINITE] = rest
    search.notes["failures"] = counts
