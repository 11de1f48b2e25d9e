"""Who may pay whom in a social accounting matrix, and how odd each departure from the usual is.

A *kind* is what flows alone can show of a role: a factor, but not whether it is labour. *Oddness*
is in points, set by judgement: 1 is common, 3 is seen now and then, and 6 hardly ever. An odd
payment, or any mild oddity, counts once however many accounts share it, since a table keeps to its
own conventions. A grave oddity in an account counts for each.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

NEVER = 1000.0
GRAVE = 4.0
# A payment that no table should hold, where the names leave no other way.
STRAY = 8.0
# For each kind of payer, the kinds that it may pay, with the oddness of any that are not usual.
_PAYS = {
    "activity": "commodity factor tax government:1 added:1 world:2 activity:3 margin:3 sector:4"
    " saving:4",
    "sector": "sector factor tax world government:1 margin:1 imports:2 added:3 commodity:4"
    " saving:4",
    "commodity": "activity world tax margin government:1 commodity:1 output:1 imports:1 sector:4"
    " stocks:6",
    "margin": "commodity sector",
    "added": "factor tax government:1 saving:4",
    "output": "activity tax government:1 margin:1 commodity:1",
    "exports": "commodity sector tax government:1 margin:1 output:2",
    "imports": "world tax government:1 margin:1 commodity:2",
    "retail": "commodity sector tax government:1 margin:1",
    "basket": "commodity sector retail tax government:1 activity:1 world:2",
    "factor": "household enterprise world government:1 tax:1 saving:2",
    "tax": "government household:2 world:1 tax:3 activity:6 sector:6 commodity:6",
    "subsidy": "activity sector commodity",
    "household": "commodity sector tax government saving retail:2 activity:1 basket:1 world:1"
    " household:1 enterprise:1 stocks:4",
    "enterprise": "household tax government saving world:1 enterprise:2 stocks:4",
    "government": "commodity sector household enterprise saving retail:2 basket:1 world tax:1"
    " government:1 activity:2 subsidy:3 factor:3 stocks:4",
    "saving": "commodity sector stocks retail:2 tax:1 world:1 saving:1 activity:2 government:2"
    " household:3 enterprise:3",
    "stocks": "commodity sector retail:2 tax:1 activity:2 world:2 saving:3",
    "world": "commodity sector saving activity:1 output:1 household:1 enterprise:1 government"
    " factor exports:1 tax:1 world:3 retail:3",
}
KINDS = tuple(_PAYS)
# What an account of each kind does, in words that follow "it".
DOES = {
    "activity": "hires factors, and sells through commodities",
    "sector": "hires factors, and sells straight to users",
    "commodity": "is supplied by activities or imports, and sold to users",
    "margin": "is paid by goods, and only buys other goods",
    "added": "passes producers' value added on to factors",
    "output": "carries activities' output to goods or abroad",
    "exports": "carries goods abroad",
    "imports": "carries imports to goods",
    "retail": "carries one good to its final users",
    "basket": "buys goods for a household or the government",
    "factor": "is hired by producers, and pays its owners",
    "tax": "passes what it gets to the government",
    "subsidy": "passes the government's money to producers",
    "household": "has income from factors, and buys goods",
    "enterprise": "has income from factors or transfers, and buys no goods",
    "government": "collects taxes, and buys goods",
    "saving": "collects savings, and invests them",
    "stocks": "buys goods out of savings",
    "world": "is paid for imports, and pays for exports",
}


def among(kinds: str) -> np.ndarray:
    """A mask over KINDS, from their names with spaces between."""
    mask = np.zeros(len(KINDS), bool)
    mask[[KINDS.index(each) for each in kinds.split()]] = True
    return mask


def _links() -> np.ndarray:
    links = np.full((len(KINDS),) * 2, NEVER)
    for payer, receivers in enumerate(_PAYS.values()):
        for kind, _, oddness in (each.partition(":") for each in receivers.split()):
            links[payer, KINDS.index(kind)] = float(oddness or 0)
    return links


# LINKS[payer, receiver].
LINKS = _links()
SOME = 1e-9


class Need(NamedTuple):
    """An account of this `kind` pays, or gets, at least this `share` to or from the `partners`.

    With no partners it cannot be met. It holds only `when` the account has that trait, if one is
    named. Failing it is this `odd`, unless it `yields` and the account's name claims the kind.
    """

    kind: str
    side: Literal["pays", "gets"]
    partners: str
    share: float
    odd: float
    failure: str = ""
    when: str = ""
    yields: bool = False


def _but(kinds: str) -> str:
    return " ".join(each for each in KINDS if each not in kinds.split())


def _odd(kind: str, when: str, odd: float) -> Need:
    return Need(kind, "pays", "", SOME, odd, when=when)


_GOODS = "commodity sector retail basket activity"
_TRADERS = "commodity sector activity"
_OWNERS = "household enterprise"
NEEDS = (
    Need("activity", "pays", "factor added", SOME, 5, "hires no factor"),
    Need("activity", "gets", "commodity output", SOME, 2, "supplies no commodity"),
    Need("activity", "gets", "commodity output world household basket", 0.5, 4),
    Need("sector", "pays", "factor added", SOME, 6, "hires no factor"),
    Need("sector", "pays", "factor added", SOME, 3, when="large buyer"),
    Need("sector", "gets", _but("commodity"), SOME, NEVER),
    Need("sector", "gets", _but("sector"), SOME, 2, when="one payer"),
    _odd("sector", "one payee of many", 4),
    _odd("activity", "one payee of many", 4),
    # The one that buys many inputs is the producer, and not the account that it pays wages through.
    _odd("activity", "narrow outlet", 4),
    _odd("sector", "narrow outlet", 4),
    Need("commodity", "pays", "activity output imports world", 0.05, NEVER),
    Need("commodity", "pays", "activity output imports world", 0.2, 2),
    Need("commodity", "pays", _but("commodity"), 0.5, 2),
    Need("commodity", "gets", _but("commodity world exports"), SOME, NEVER, when="few payers"),
    Need("commodity", "pays", "activity output", SOME, 3, when="one payee"),
    Need("margin", "pays", "commodity sector", 0.5, NEVER),
    _odd("margin", "one payer", 2),
    # Margins go from goods to services, and trade goes both ways.
    _odd("margin", "two-way", 5)._replace(yields=True),
    Need("added", "pays", "factor", SOME, NEVER),
    Need("added", "pays", "factor", 0.3, 2),
    _odd("added", "one payee", 4),
    _odd("added", "several payers", 4),
    Need("output", "pays", "activity", 0.3, NEVER),
    _odd("output", "many payers", NEVER),
    _odd("exports", "many payers", NEVER),
    Need("exports", "pays", "commodity sector output", 0.3, NEVER),
    Need("imports", "pays", "world", 0.2, NEVER),
    _odd("imports", "several payers", 4)._replace(yields=True),
    Need("retail", "pays", "commodity sector", 0.2, NEVER),
    _odd("retail", "many payees", NEVER),
    _odd("retail", "always", 3),
    Need("basket", "pays", _GOODS, 0.5, NEVER),
    Need("factor", "gets", "activity sector added", SOME, 6, "is hired by no producer", "", True),
    Need("factor", "pays", _OWNERS, SOME, 6, "pays no household or firm", yields=True),
    Need("tax", "pays", "government", 0.5, 6, "passes little to a government", yields=True),
    Need("tax", "pays", "government tax", 0.99, 2, yields=True),
    Need("household", "pays", _GOODS, SOME, NEVER),
    Need("household", "pays", _GOODS, 0.2, 4),
    Need("household", "pays", _but(_OWNERS), 0.5, 2),
    _odd("household", "one payee of many", 4),
    Need("household", "gets", "factor enterprise government", SOME, 5, "earns nothing", "", True),
    Need("household", "gets", _but("household"), 0.75, 2),
    Need("household", "gets", "factor", SOME, 3, "has no income from factors"),
    Need("household", "gets", "factor", SOME, 4, when="one payer", yields=True),
    Need("enterprise", "pays", f"{_OWNERS} saving world", SOME, NEVER),
    # National accounts route dividends, benefits and other transfers through such accounts.
    Need("enterprise", "gets", "factor", 0.1, 3, "has little factor income", "", True),
    Need("enterprise", "gets", "factor", 0.1, 4, when="one partner", yields=True),
    Need("government", "pays", _GOODS, SOME, 4, "buys no goods", yields=True),
    Need("government", "pays", _GOODS, SOME, 3, when="one payee", yields=True),
    Need("government", "pays", _but("factor"), 0.9, 3.5),
    Need("government", "gets", f"tax government {_OWNERS}", SOME, 2, "taxes no income"),
    Need("government", "pays", _but("government"), SOME, NEVER),
    Need("government", "gets", _but("world"), SOME, 4),
    Need("government", "gets", _but("factor saving"), 0.5, 3),
    Need("government", "gets", _but(f"factor {_OWNERS} saving world"), SOME, 2, yields=True),
    Need("saving", "pays", f"{_GOODS} stocks saving", SOME, 5, "invests in nothing", yields=True),
    Need("saving", "gets", f"{_OWNERS} government saving", SOME, 5, "has no home saver", "", True),
    Need("saving", "gets", f"{_OWNERS} saving", SOME, 3, yields=True),
    Need("saving", "gets", _but("activity sector added"), 0.2, 6, "is paid mostly by producers"),
    Need("stocks", "pays", _GOODS, SOME, 4, "buys no goods"),
    Need("stocks", "gets", "saving", SOME, 4, "gets no savings", yields=True),
    _odd("stocks", "main payee", 1),
    Need("world", "gets", f"{_TRADERS} imports", SOME, 5, "is paid for no imports", yields=True),
    Need("world", "gets", f"{_TRADERS} imports", 0.5, 2),
    Need("world", "pays", f"{_TRADERS} output exports", SOME, 5, "buys no exports"),
    Need("world", "gets", _but(f"{_OWNERS} government"), 0.6, 3, yields=True),
    Need("world", "pays", _but(_TRADERS), SOME, 1, yields=True),
    Need("world", "pays", _but("factor"), 0.9, 6),
    Need("world", "pays", _but("government"), SOME, 4, "pays only the government", yields=True),
    _odd("world", "one link of many", 3)._replace(yields=True),
    # Net exports are a column of either sign, with no row.
    *(_odd(kind, "nets out", 8) for kind in ("household", "government", "basket", "exports")),
    *(
        _odd(kind, "pays itself", 4)
        for kind in _but(f"{_TRADERS} {_OWNERS} government saving world").split()
    ),
)


class Exceeds(NamedTuple):
    """It is `odd` if what some kinds pay to others, in all, exceeds so many `times` a second
    such sum."""

    first: tuple[str, str]
    second: tuple[str, str]
    odd: float
    times: float = 1


_CONSUMED = ("household", _GOODS)
_MAKERS = "activity sector added"
_TAXED = (f"{_MAKERS} commodity imports", "tax government")
_MARGINS = ("commodity sector", "margin")
EXCESSES = (
    Exceeds(_TAXED, (_MAKERS, "factor"), 3, times=0.5),
    Exceeds(_TAXED, (_MAKERS, "factor"), 4),
    Exceeds(("commodity", "commodity"), ("activity added", "commodity"), 7),
    Exceeds(_MARGINS, (_MAKERS, "factor"), 3, times=0.5),
    Exceeds(_MARGINS, (_MAKERS, "factor"), 4),
    Exceeds(("household", "activity"), ("household", "commodity sector retail basket"), 4),
    Exceeds(("subsidy", _GOODS), ("government", _GOODS), 3),
    Exceeds(("government", _GOODS), _CONSUMED, 2),
    Exceeds(("saving stocks", _GOODS), _CONSUMED, 3),
)
# The oddness of a table with none of these kinds.
ABSENT = {
    "factor": NEVER,
    "household": NEVER,
    "activity sector": NEVER,
    "government": 1,
    "saving": 1,
    "tax": 2,
}
# A table has one of each, as a rule. Each further one is odd, but those that are named for
# the kind count only once, and less.
SINGLE, SECOND, SEVERAL_BY_NAME = "government saving world", 6.0, 2.0
# Some large factor, as a rule labour, is hired by at least half of the producers.
NO_COMMON_FACTOR = 8.0
# Buying goods both through a basket and directly.
TWO_WAYS = 4.0
