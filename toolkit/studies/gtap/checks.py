"""`walras check gtap`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....numerics.analysis.checks import Checks, Row, identity, reported
from ....numerics.data.gtap import accounts
from ....numerics.models.gtap.small_country import best_tariff
from ....theory.studies.gtap.derivations import SIGMA, small_country
from ...naming import region
from ...questions.checks import with_policies
from ...wording import number
from .effects import gains
from .war import War

# The small country's income over the world's, and the elasticity that its exports face.
_TINY, _SIGMA = 1e-4, 5


def checks(war: War) -> Checks:
    rows = (*_accounts(war), _small_country(), *_replies(war))
    found, figures = war.nash.solution, {"data": war.model.database.source}
    tariffs = found and dict(zip(war.rivals.tariffs.values(), war.tariffs(found), strict=True))
    note = " ".join([*war.model.caveats, *war.nash.remarks])
    return with_policies(Checks(rows, {**figures, "nash": tariffs}, note), war.answers)


def _accounts(war: War) -> Iterator[Row]:
    shocked = war.shocked
    gap = accounts.gaps(war.model.updated(shocked))[0].size
    yield identity("The database balances after the shock", None, [gap], 1e-7)
    missed = 1000 * gains(shocked).sum(axis=1).to_numpy() - shocked.array("EV")
    gap = float(np.abs(missed / shocked.array("income0")).max())
    result = "The parts of each region's gain add up to it, as a share of income"
    if shocked.settings["indices"] == "path":
        yield identity(result, None, [gap], 1e-6)
    else:
        yield reported(result, None, f"gap {gap:.0e}, as indices=ends only estimates them")


def _small_country() -> Row:
    derivation = small_country()
    gap = abs(best_tariff(_SIGMA, _TINY) / float(derivation.result.subs(SIGMA, _SIGMA)) - 1)
    result = f"In a made-up world, a tiny country's best tariff is {derivation.result}"
    return identity(result, derivation, [gap], 10 * _TINY)


def _replies(war: War) -> Iterator[Row]:
    """In points of tariff."""
    if (found := war.nash.solution) is None:
        yield reported("The tariff war", None, "no Nash equilibrium was found")
        return
    for place, tariff in enumerate(war.tariffs(found)):
        result = (
            f"In the tariff war, a search with no derivatives gives {region(war.rivals[place])} "
            f"the same reply, {number(tariff)}%"
        )
        yield identity(result, None, [abs(war.searched_reply(found, place) - tariff)], 0.01)
