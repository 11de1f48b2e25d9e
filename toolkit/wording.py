"""Words that are chosen by the numbers which they describe."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

# A smaller change is the solver's rounding.
NEGLIGIBLE = 1e-7


def by_sign(change: float, up: str, down: str, level: str, within: float = NEGLIGIBLE) -> str:
    return level if abs(change) <= within else up if change > 0 else down


def number(value: float, digits: int = 3, sign: str = "") -> str:
    """Such as 0.0123 or 1,060,000."""
    rounded = float(f"{value:.{digits}g}") + 0.0
    if 10**digits <= abs(rounded) < 1e12:
        return f"{rounded:{sign},.0f}"
    return f"{rounded:{sign * bool(rounded)}.{digits}g}"


def percent(share: float) -> str:
    """Such as 73.2% for 0.7316."""
    return f"{number(100 * share)}%"


def size(change: float) -> str:
    """Without its sign, and 0 if it is only rounding."""
    return number(abs(change) * (abs(change) > NEGLIGIBLE))


def moves(what: str, change: float, unit: str = "%") -> str:
    """Such as "cuts output by 6.14%", "raises output by 0.3%" or "leaves output unchanged"."""
    by = f"{what} by {size(change)}{unit}"
    return by_sign(change, f"raises {by}", f"cuts {by}", f"leaves {what} unchanged")


def foremost(what: str, changes: Mapping[str, float | None], *, lowest: bool = False) -> str:
    """Where the change is highest, or lowest: "the rise in exports is largest in DEU"."""
    known = {name: change for name, change in changes.items() if change is not None}
    if all(abs(change) <= NEGLIGIBLE for change in known.values()):
        return f"none sees a change in {what}"
    sign, sought, other = (-1, "fall", "rise") if lowest else (1, "rise", "fall")
    name = max(known, key=lambda each: sign * known[each])
    return by_sign(
        sign * known[name],
        f"the {sought} in {what} is largest in {name}",
        f"all see a {other} in {what}, the smallest in {name}",
        f"none sees a {sought} in {what}",
    )


def listed(words: Iterable[str], most: int = 8) -> str:
    """Such as "a, b and c"."""
    names = list(words)
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
