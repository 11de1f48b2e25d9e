"""The gravity equation by Poisson pseudo-maximum likelihood, through pyfixest."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from ....common.calls import checks_arguments
from ....common.errors import InputError, unknown_name, warn
from ....common.extras import require
from ....common.kinds import either, one_of, or_none, several
from ....common.lookups import explains_attributes
from ...data.labels import check_distinct, check_spellings
from ...data.world.doubts import HIGHEST_RATE
from ...language.kinds import a_table

Columns = dict[str, np.ndarray]
_COSTS, _DISTANCE = "log_trade_cost", "log_distance"
_MOST_ROUNDS = 30
a_column = one_of(str | int, "a column's name", 'Write it in quotes, as in "distance".')
some_columns = several(a_column)


@explains_attributes("estimate", "Its numbers are in .table.")
@dataclass(frozen=True)
class Estimates:
    """`table` has an estimate, its standard error and the rows used, for each sector and term."""

    table: pd.DataFrame

    @checks_arguments()
    def settings(self) -> dict[str, float]:
        """The elasticities of trade to its cost and to distance, as settings of a model.

        Returns: `theta` and `distance_elasticity`, where they were estimated, with any sector's
        label.

        >>> import walras
        >>> import pandas as pd
        >>> rows = [(i, j, abs(i - j) / 10, (i * j) % 3) for i in range(6) for j in range(6)]
        >>> data = pd.DataFrame(rows, columns=["exporter", "importer", "tariff", "noise"])
        >>> data["trade"] = 100 * (1 + data["tariff"]) ** -4 + data["noise"]
        >>> round(walras.gravity(data, distance=None, taxes=["tariff"]).settings()["theta"], 1)
        4.0
        """
        found = {}
        for (sector, term), estimate in self.table["estimate"].items():
            if name := {_COSTS: "theta", _DISTANCE: "distance_elasticity"}.get(term):
                found[f"{name}.{sector}" if sector else name] = -float(estimate)
        return found

    def __repr__(self) -> str:
        return repr(self.table)


@checks_arguments(
    data=a_table,
    flow=a_column,
    distance=or_none(a_column),
    controls=some_columns,
    effects=several(either(a_column, some_columns)),
    sector=a_column,
    cluster=a_column,
    taxes=some_columns,
    margin=a_column,
    instruments=some_columns,
    agreements=some_columns,
    agreement_instruments=some_columns,
)
def gravity(
    data: pd.DataFrame,
    *,
    flow: str = "trade",
    distance: str | None = "distance",
    controls: Sequence[str] = (),
    effects: Sequence[str | Sequence[str]] = ("exporter", "importer"),
    sector: str | None = None,
    cluster: str | None = None,
    taxes: Sequence[str] = (),
    margin: str | None = None,
    instruments: Sequence[str] = (),
    agreements: Sequence[str] = (),
    agreement_instruments: Sequence[str] = (),
) -> Estimates:
    """Estimate how trade falls with distance and trade costs, by Poisson regression.

    It needs the extra `gravity`. Every argument but the first names columns.

    Args:
        data: A pandas table with a row for each flow.
        flow: The value of trade. Zeros count.
        distance: In levels, since its log is taken; or None.
        controls: Further regressors.
        effects: The fixed effects. One may combine columns, as ("exporter", "year") does.
        sector: Each of its values is estimated apart.
        cluster: The groups for clustered standard errors.
        taxes, margin: Tax rates and the freight rate, which multiply into one trade cost.
        instruments: They predict the margin, which is then replaced and may have gaps.
        agreements: Each is 0 or 1, such as for a trade agreement.
        agreement_instruments: With these, each agreement gets Terza's control function.

    Returns: Estimates, with a `table` of them and their standard errors, and `settings()` for a
    model.

    >>> import walras
    >>> import pandas as pd
    >>> rows = [(i, j, 1 + abs(i - j), (i * j) % 3) for i in range(6) for j in range(6)]
    >>> data = pd.DataFrame(rows, columns=["exporter", "importer", "distance", "noise"])
    >>> data["trade"] = 100 / data["distance"] + data["noise"]
    >>> round(walras.gravity(data).settings()["distance_elasticity"], 2)
    0.99

    Source: Santos Silva and Tenreyro (2006).
    """
    require("pyfixest", "gravity")
    if not isinstance(data, pd.DataFrame) or data.empty:
        raise InputError("gravity needs a DataFrame with rows. Read yours with pandas.read_csv.")
    if (instruments and not margin) or (agreement_instruments and not agreements):
        raise InputError("Instruments need something to predict. Give margin or agreements.")

    own_terms = [_DISTANCE] * bool(distance) + [_COSTS] * bool(len(taxes) or margin)
    named = [*_listed(controls), *_listed(agreements), *_listed(taxes), *[margin] * bool(margin)]
    check_distinct([*own_terms, *named], "term", "The regression")
    if (repeated := data.astype(str).duplicated()).any():
        warn(f"Row {repeated.idxmax()} repeats an earlier one in every column, and counts again.")
    if distance and str(distance).lower().startswith(("ln", "log")):
        warn(f"The log of '{distance}' is taken. If it is a log already, give it in levels.")

    def columns(names: Sequence[str]) -> Columns:
        return {name: _numbers(data, name) for name in _listed(names)}

    flows, exogenous = _numbers(data, flow, least=0), columns(controls)
    if distance:
        exogenous = {_DISTANCE: np.log(_numbers(data, distance, above=0)), **exogenous}
    signed = columns(agreements)
    groups = _codes(data, sector) if sector else np.zeros(len(data), dtype=int)
    rates = [_numbers(data, name, above=-1) for name in _listed(taxes)]
    for name, values in zip(_listed(taxes), rates, strict=True):
        _check_rate(data, name, values)
    if margin:
        margins = _numbers(data, margin, least=0, gaps=bool(instruments))
        _check_rate(data, margin, margins)
        if instruments:
            margins = _predicted(margins, exogenous | signed | columns(instruments), groups)
        rates.append(margins)
    terms = ({_COSTS: np.log1p(rates).sum(axis=0)} if rates else {}) | exogenous | signed
    if not terms:
        raise InputError("There is nothing to estimate. Give a distance, controls or taxes.")
    indices = {}
    if agreement_instruments:
        predictors = exogenous | columns(agreement_instruments)
        indices = {name: _probit(name, values, predictors) for name, values in signed.items()}
    fixed = {f"f{n}": _codes(data, each) for n, each in enumerate(_listed(effects))}
    clusters = _codes(data, cluster) if cluster else None

    tables = {}
    for group in range(groups.max() + 1):
        rows = groups == group
        label = str(data[sector][rows].iloc[0]) if sector else ""
        own = [{k: v[rows] for k, v in each.items()} for each in (terms, indices, fixed)]
        try:
            tables[label] = _corrected(
                flows[rows], own[0], own[1], own[2], None if clusters is None else clusters[rows]
            )
        except InputError as error:
            raise InputError(f"In sector '{label}': {error}" if sector else str(error)) from None
        if dropped := rows.sum() - tables[label]["rows"].iloc[0]:
            warn(
                f"{dropped} of {rows.sum()} rows{f' of sector {label}' * bool(sector)} are left "
                "out, since the fixed effects fit them exactly: they are alone in a group, or in "
                "one with no trade."
            )
    return Estimates(pd.concat(tables, names=["sector", "term"]))


def _listed(names: Any) -> list[Any]:
    return [names] if isinstance(names, str | int) else list(names)


def _column(data: pd.DataFrame, name: str) -> pd.Series:
    if name not in data.columns:
        raise unknown_name("column", str(name), list(map(str, data.columns)))
    check_distinct((each for each in data.columns if each == name), "column", "The table")
    return data[name]


def _check_rate(data: pd.DataFrame, name: str, rates: np.ndarray) -> None:
    if (rates > HIGHEST_RATE).any():
        worst = int(np.nanargmax(rates))
        warn(
            f"Column '{name}' has a rate of {rates[worst]:,.0%} in row {data.index[worst]}. Rates "
            "are shares: 0.25 for 25%."
        )


def _numbers(
    data: pd.DataFrame,
    name: str,
    least: float = -np.inf,
    above: float = -np.inf,
    gaps: bool = False,
) -> np.ndarray:
    given = _column(data, name)
    values = pd.to_numeric(given, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    is_good = np.isfinite(values) & (values >= least) & (values > above)
    if len(bad := np.flatnonzero(~(is_good | (gaps & given.isna().to_numpy())))):
        limit = f" of at least {least}" * (least > -np.inf) + f" above {above}" * (above > -np.inf)
        raise InputError(
            f"Column '{name}' holds '{given.iloc[bad[0]]}' in row {data.index[bad[0]]}. "
            f"Give a number{limit}, or drop the row."
        )
    return values


def _codes(data: pd.DataFrame, names: str | Sequence[str]) -> np.ndarray:
    for name in _listed(names):
        if (is_blank := _column(data, name).isna()).any():
            raise InputError(f"Column '{name}' is blank in row {is_blank.idxmax()}. Fill it in.")
        check_spellings(data[name].unique(), "group", f"Column '{name}'")
    return np.asarray(data.groupby(_listed(names), sort=False, observed=True).ngroup())


def _fit(
    explained: np.ndarray, terms: Columns, fixed: Columns, family: str = "poisson", **extra: Any
) -> pd.DataFrame:
    """`extra` may hold an offset and clusters. The user's names never reach the formula."""
    pyfixest, names = require("pyfixest", "gravity"), {f"x{n}": k for n, k in enumerate(terms)}
    extra = {k: v for k, v in extra.items() if v is not None}
    frame = pd.DataFrame(
        {"y": explained, **{x: terms[k] for x, k in names.items()}, **fixed, **extra}
    )
    formula = f"y ~ {' + '.join(names)}" + f" | {' + '.join(fixed)}" * bool(fixed)
    options = {
        "vcov": {"CRV1": "clusters"} if "clusters" in extra else "hetero",
        "ssc": pyfixest.ssc(k_adj=False, G_adj=True),
        "iwls_maxiter": 100,
    }
    with warnings.catch_warnings():
        # It reports the rows that fixed effects explain fully. The table counts those that remain.
        warnings.simplefilter("ignore")
        try:
            if family == "poisson":
                fit = pyfixest.fepois(
                    formula, frame, offset="offset" if "offset" in extra else None, **options
                )
            else:
                fit = pyfixest.feglm(formula, frame, family, **options)
        except Exception as error:
            raise InputError(
                f"The estimate failed ({error}). Use fewer terms or more rows."
            ) from None
    table = pd.DataFrame({"estimate": fit.coef(), "error": fit.se(), "rows": len(fit.resid())})
    if lost := [name for x, name in names.items() if x not in table.index]:
        raise InputError(
            f"The other terms and the fixed effects explain '{lost[0]}'. Leave it out."
        )
    if not (fit.convergence and np.isfinite(table.to_numpy()).all()):
        raise InputError("The estimate did not converge. Use fewer terms or more rows.")
    return table.rename(index=names)


def _index(table: pd.DataFrame, terms: Columns) -> np.ndarray:
    slopes = table["estimate"]
    return np.asarray(slopes["Intercept"] + sum(slopes[k] * v for k, v in terms.items()))


def _predicted(margins: np.ndarray, terms: Columns, groups: np.ndarray) -> np.ndarray:
    """One regression for all sectors, each with its own level."""
    terms = terms | {f"sector {n}": 1.0 * (groups == n) for n in range(1, groups.max() + 1)}
    known = np.isfinite(margins)
    return np.exp(_index(_fit(margins[known], {k: v[known] for k, v in terms.items()}, {}), terms))


def _probit(name: str, signed: np.ndarray, terms: Columns) -> np.ndarray:
    if set(np.unique(signed)) != {0, 1}:
        raise InputError(f"The agreement '{name}' must hold both 0 and 1, and nothing else.")
    return _index(_fit(signed, terms, {}, "probit"), terms)


def _corrected(
    flows: np.ndarray, terms: Columns, indices: Columns, fixed: Columns, clusters: np.ndarray | None
) -> pd.DataFrame:
    """With normal errors, selection multiplies the mean by Φ(±(index + c)) / Φ(±index).

    Each round linearises that in c. The first round's regressor is the inverse Mills ratio.
    """
    covariances = dict.fromkeys(indices, 0.0)
    for _ in range(_MOST_ROUNDS):
        offset, slopes = np.zeros(len(flows)), {}
        for name, index in indices.items():
            side, moved = 2 * terms[name] - 1, index + covariances[name]
            slope = side * np.exp(-(moved**2 + np.log(2 * np.pi)) / 2 - log_ndtr(side * moved))
            offset += log_ndtr(side * moved) - log_ndtr(side * index) - slope * covariances[name]
            slopes[f"selection_{name}"] = slope
        table = _fit(
            flows, terms | slopes, fixed, offset=offset if indices else None, clusters=clusters
        )
        before, covariances = covariances, {k: table["estimate"][f"selection_{k}"] for k in indices}
        if all(abs(covariances[k] - before[k]) < 1e-5 for k in indices):
            return table
    raise InputError("The control function did not converge. Try stronger agreement_instruments.")
