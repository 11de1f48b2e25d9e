"""Lines whose names say what is paid but not by or to whom, read by their numbers.

No balance shows a slip here, so each reading is recorded as assumed.
"""

from __future__ import annotations

from collections import defaultdict

from .readings import Line, Reading
from .vocabulary import is_only_consumption

_PARTS = ("use", "final", "imports")
# Beside households stand at most the government and non-profits. More are groups of households.
_OTHER_CONSUMERS = 2


def with_vague_lines(reading: Reading) -> Reading:
    taxes, is_imported = reading.lines(0, "taxes") - reading.off, reading.is_all_imported(0)
    # A lone row of taxes is paid at home, as duties are.
    abroad = (x for x in taxes if is_imported[x[2]] and len(taxes) > 1)
    return reading.assuming(dict.fromkeys(abroad, "foreign_taxes") | consumers(reading))


def consumers(reading: Reading) -> dict[Line, str]:
    """With no column for the government, it is the second largest that is called consumption."""
    if reading.lines(1, "government", parts=_PARTS) - reading.off:
        return {}
    # A table of imports repeats the columns.
    columns = defaultdict[tuple[str, ...], list[Line]](list)
    for t, axis, n in sorted(reading.lines(1, "household", parts=_PARTS) - reading.off):
        columns[tuple(reading.tables[t].block.labels[1][n])].append((t, axis, n))
    sizes = {x: sum(reading.cells(line).sum() for line in lines) for x, lines in columns.items()}
    smaller = sorted(sizes, key=lambda x: -sizes[x])[1:]
    vague = [x for x in smaller if sizes[x] and is_only_consumption(x)]
    public = vague[: len(vague) <= _OTHER_CONSUMERS]
    return {
        line: "government" if x in public else "household" for x in vague for line in columns[x]
    }
