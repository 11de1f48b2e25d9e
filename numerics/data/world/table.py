"""`WorldTable`: a multi-region input-output table."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ....common.calls import checks_arguments
from ....common.errors import InputError, unknown_name
from ....common.kinds import a_list, one_of
from ....common.lookups import explains_attributes
from ..labels import aligned, check_distinct
from ..mappings import Pairs, grouping, members, read_pairs, some_pairs, some_shares, splitting

MOST_FLOWS = 2_500_000
# Each array's axes: r for a region, j for a sector.
_AXES = {
    **dict.fromkeys(("intermediate", "final", "public", "invested", "tariffs", "margins"), "rrj"),
    "inputs": "rjj",
    "freight": "rj",
    "co2": "rj",
}


def check_size(regions: int, sectors: int, name: str) -> None:
    if max(regions, sectors) * regions * sectors > MOST_FLOWS:
        raise InputError(
            f"{name} has {regions} regions and {sectors} sectors, over the limit of {MOST_FLOWS:,} "
            "flows. Aggregate it first."
        )


_AN_ARRAY = one_of(Collection, "an array", "Give a numpy array of three axes.")


@explains_attributes(
    "world table",
    "Its labels are .regions and .sectors, and its arrays .trade, .output and others.",
)
@checks_arguments(
    regions=a_list('["north", "south"]'),
    intermediate=_AN_ARRAY,
    final=_AN_ARRAY,
    inputs=_AN_ARRAY,
    sectors=a_list('["food", "cloth"]'),
)
@dataclass(frozen=True, repr=False, eq=False)
class WorldTable:
    """Flows between regions, and each region's input-output block.

    Value added, final demand and deficits are what is left, so the table always balances.

    Args:
        regions, sectors: Their labels.
        intermediate, final: Sales to producers and to final users, as [origin, destination,
            product] at the seller's prices.
        inputs: [region, product, using sector] at the buyer's prices.
        source: Where the data came from.
        tariffs, margins: Amounts, shaped like `final`. Margins are the freight on the flows, and
            tariffs the duties on both.
        freight: What each [region, sector] sells as such freight.
        public, invested: The parts of `final` that governments buy, and that are invested.
        co2: Each [region, sector]'s emissions, in million tonnes.
        countries: The members of each region that is a group, for a map. `aggregate` fills it in.

    >>> import walras
    >>> import numpy as np
    >>> final = np.array([[[80.0], [20.0]], [[20.0], [30.0]]])
    >>> table = walras.WorldTable(("N", "S"), ("all",), 0 * final, final, np.zeros((2, 1, 1)))
    >>> table.output.tolist()
    [[100.0], [50.0]]
    """

    regions: tuple[str, ...]
    sectors: tuple[str, ...]
    intermediate: np.ndarray
    final: np.ndarray
    inputs: np.ndarray
    source: str = ""
    tariffs: np.ndarray | None = None
    margins: np.ndarray | None = None
    freight: np.ndarray | None = None
    public: np.ndarray | None = None
    invested: np.ndarray | None = None
    co2: np.ndarray | None = None
    countries: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_size(len(self.regions), len(self.sectors), "The table")
        check_distinct(self.regions, "region", "The table")
        check_distinct(self.sectors, "sector", "The table")
        for name in ("freight", "co2"):
            array = aligned(getattr(self, name), f"'{name}'", self.regions, self.sectors)
            object.__setattr__(self, name, array)
        for name, array in self._arrays().items():
            if np.shape(array) != self._shape(name) or not np.isfinite(array).all():
                raise InputError(
                    f"'{name}' must hold finite numbers in the shape {self._shape(name)}."
                )

    def __repr__(self) -> str:
        return f"{len(self.regions)} regions and {len(self.sectors)} sectors. {self.source}"

    def or_zero(self, name: str) -> np.ndarray:
        return np.zeros(self._shape(name)) if getattr(self, name) is None else getattr(self, name)

    @property
    def trade(self) -> np.ndarray:
        return self.intermediate + self.final

    @property
    def delivered(self) -> np.ndarray:
        """Trade at the buyer's prices."""
        return self.trade + self.or_zero("margins") + self.or_zero("tariffs")

    @property
    def output(self) -> np.ndarray:
        return self.trade.sum(axis=1) + self.or_zero("freight")

    @property
    def value_added(self) -> np.ndarray:
        return self.output - self.inputs.sum(axis=1)

    @property
    def final_demand(self) -> np.ndarray:
        return self.delivered.sum(axis=0) - self.inputs.sum(axis=2)

    @property
    def abroad(self) -> np.ndarray:
        """1 for a flow between regions, and 0 for one within."""
        return 1 - np.eye(len(self.regions))[..., None]

    def region(self, name: str) -> int:
        if name not in self.regions:
            raise unknown_name("region", name, self.regions)
        return self.regions.index(name)

    def sector(self, name: str) -> int:
        if name not in self.sectors:
            raise unknown_name("sector", name, self.sectors)
        return self.sectors.index(name)

    def noted(self, note: str, **changes: Any) -> WorldTable:
        return replace(self, source=f"{self.source} {note}".strip(), **changes)

    @checks_arguments(mapping=some_pairs)
    def aggregate(self, mapping: Pairs) -> WorldTable:
        """Sum regions, sectors or both into groups.

        Args:
            mapping: {label: group}, or a two-column file of them. It lists every region or none,
                and every sector or none.

        Returns: A new table.

        >>> import walras
        >>> table = walras.read_world()
        >>> table.aggregate({r: r if r == "USA" else "ROW" for r in table.regions}).regions
        ('ROW', 'USA')
        """
        groups = read_pairs(mapping, [*self.regions, *self.sectors], "region or sector")
        # A label such as STP may name a region and a sector, and says nothing on which is meant.
        shared = set(self.regions) & set(self.sectors)
        telling, sums = set(groups) - shared, []
        name = "The mapping" if isinstance(mapping, Mapping) else mapping
        moved = sorted(each for each in shared if groups.get(each, each) != each)
        if moved and (not telling or set(groups) >= {*self.regions, *self.sectors}):
            raise InputError(
                f"{name} may mean the region '{moved[0]}' or the sector of that name. Rename one "
                "of them in the table."
            )
        for kind, labels in (("region", self.regions), ("sector", self.sectors)):
            missing = [each for each in labels if each not in groups]
            if missing and telling.intersection(labels):
                raise InputError(
                    f"{name} gives no group for the {kind} {', '.join(missing[:12])}"
                    f"{' and more' * (len(missing) > 12)}. List every {kind}, or none."
                )
            sums.append(grouping(labels, {} if missing else groups))
        homes = [sums[0][0][n] for n in sums[0][1].argmax(axis=0)]
        held = members(dict(zip(self.regions, homes, strict=True)), self.countries)
        countries = {group: own for group, own in held.items() if own != (group,)}
        return replace(self._mapped(*sums[0], *sums[1]), countries=countries)

    @checks_arguments(shares=some_shares)
    def split(self, sector: str, shares: Mapping[str, float]) -> WorldTable:
        """Replace a sector by several, which take fixed shares of its sales and its costs.

        Args:
            sector: Its label.
            shares: {new sector: share}, which sum to 1.

        Returns: A new table.

        >>> import walras
        >>> walras.read_world().split("A01", {"crops": 0.7, "animals": 0.3}).sectors[:3]
        ('crops', 'animals', 'A02')
        """
        names, matrix = splitting(self.sectors, self.sector(sector), shares)
        return self._mapped(list(self.regions), np.eye(len(self.regions)), names, matrix)

    def cleaned(self) -> WorldTable:
        """With no negative flow between regions, and no negative value added."""
        table, notes = self, []
        if (short := np.minimum(self.trade, 0)).any():
            duties = {
                k: v * (short == 0)
                for k, v in self._arrays().items()
                if k in ("tariffs", "margins")
            }
            table = replace(table, final=self.final - short, **duties)
            notes.append(f"{np.count_nonzero(short)} negative flows are set to 0.")
        costs = table.inputs.sum(axis=1)
        if (losing := costs > table.output * (1 + 1e-12)).any():
            kept = np.where(losing, table.output / np.where(losing, costs, 1), 1)
            table = replace(table, inputs=table.inputs * kept[:, None])
            notes.append(f"{np.count_nonzero(losing)} sectors' losses are moved to final demand.")
        # A flow of stock, with no supply at all, cannot have a price.
        table = replace(table, inputs=table.inputs * (table.trade.sum(axis=0) > 0)[..., None])
        return table.noted(" ".join(notes))

    def _arrays(self) -> dict[str, np.ndarray]:
        return {name: getattr(self, name) for name in _AXES if getattr(self, name) is not None}

    def _shape(self, name: str) -> tuple[int, ...]:
        return tuple(len(self.regions if axis == "r" else self.sectors) for axis in _AXES[name])

    def _mapped(
        self, regions: list[str], by_region: np.ndarray, sectors: list[str], by_sector: np.ndarray
    ) -> WorldTable:
        arrays: dict[str, Any] = self._arrays()
        for name in arrays:
            for axis in _AXES[name]:
                matrix = by_region if axis == "r" else by_sector
                arrays[name] = np.tensordot(arrays[name], matrix, (0, 1))
        return replace(self, regions=tuple(regions), sectors=tuple(sectors), **arrays)


def share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.zeros(np.broadcast(part, whole).shape), where=whole != 0)
