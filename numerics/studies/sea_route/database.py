"""The accounts of a GTAP database, in the sectors of Table C1."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....common.errors import InputError
from ...data.gtap import codes
from ...data.gtap.accounts import consumption, income
from ...data.gtap.database import Database
from ...data.gtap.extract import Extract, extract, origins
from ...data.gtap.layout import BUYERS
from ...data.gtap.needs import in_study
from ...data.gtap.tables import by_pair, freight_sold, world_table
from ...data.labels import listed
from ...data.mappings import grouping, mapping_option
from ...data.options import Reading
from ...data.world.detail import FACTORS, SKILLS, Arrays, skill_shares
from ...data.world.embedded import harbours
from ...data.world.table import share
from .accounts import MODES, SECTORS, Accounts, kinds_of, transfers
from .geography import Geography, geography
from .published import GROUPS

# Table C1 lists the 57. Each that is new among the 65 goes with the one that it was part of.
SECTOR_OF = codes.by_code(
    {
        "PRA": "pdr wht gro v_f osd c_b pfb ocr ctl oap wol fsh frs",
        "PRE": "coa oil gas omn oxt",
        "PRF": "rmk cmt omt vol mil pcr sgr ofd",
        "B_T": "b_t",
        "P_C": "p_c",
        "CRP": "crp chm bph rpp",
        "MTL": "i_s nfm fmp",
        "MVH": "mvh",
        "ELE": "ele",
        "OMC": "otn ome eeq",
        "OGD": "tex wap lea lum ppp nmm omf",
        "ATP": "atp",
        "STP": "otp wtp whs",
        "CNS": "cns",
        "BUS": "trd cmn ofi isr obs afs ins rsa",
        "ROS": "ros",
        "OSV": "ely gdt wtr osg dwe edu hht",
    }
)
# The kinds of labour that span several of the paper's skills.
_SPANS = {"labour": SKILLS, "unskilled": SKILLS[:2]}
# The model's CDE needs an expansion above 0, and a substitution below 1.
_LEAST_EXPANSION, _MOST_SUBSTITUTION = 1e-6, 0.999


def from_database(path: Any, reading: Reading) -> tuple[Accounts, bool]:
    """The accounts, and whether their CO2 is the database's."""
    fine = extract(path, reading, with_co2=True).by_product()
    regions, places = _regions(fine)
    goods = in_study(fine, SECTOR_OF, list(SECTORS), MODES.values(), _absent_ends(places))
    if strays := [each for each in fine.data.margins if goods[each] not in MODES.values()]:
        raise InputError(
            f"In {path}, {listed(strays)} carries freight. With {mapping_option()}, put it in "
            f"{' or '.join(MODES.values())}."
        )
    taken = [
        "all flows, factors and taxes",
        "freight, and each good's share of it by air",
        "the world's rates of return and of depreciation",
        "expansion (INCP), substitution (SUBP) and sigma_factors (ESBV)",
    ]
    assumed = ["the other elasticities, which are the paper's"]
    (taken if fine.co2 else assumed).append("CO2" if fine.co2 else "CO2, from sector averages")
    if fine.co2:
        given = national = fine.summed(regions, goods)
    else:
        given, national = (
            fine.with_assumed_co2(goods, SECTORS, national=each).summed(regions, goods)
            for each in (False, True)
        )
    data, (flows, taxes) = given.data, _flows(given)
    flows["co2"], flows["national_co2"] = (
        ("rj", world_table(each).or_zero("co2")) for each in (given, national)
    )
    if mixed := [k for k, x in zip(data.factors, given.factor_kinds(), strict=True) if x in _SPANS]:
        assumed.append(f"the shares of each skill in {listed(mixed)}")
    saving, wear = _capital(data)
    if paid := np.array(data.regions)[saving["transfer"][1] > 0].tolist():
        assumed.append(f"transfers to {listed(paid)}, as the model needs saving above 0")
    own = {
        "depreciation": wear,
        "expansion": np.maximum(data["INCP"], _LEAST_EXPANSION),
        "substitution": np.clip(data["SUBP"], 0, _MOST_SUBSTITUTION),
        "sigma_factors": data["ESBV"],
    }
    routes = _geography(fine.data, regions, places)
    source = f"{data.source} {origins(taken, assumed)} {routes.note}".strip()
    labels = data.regions, data.commodities
    found = Accounts(*labels, flows | saving, taxes, routes, source, fine.year, own, data.countries)
    return found, bool(fine.co2)


def _regions(given: Extract) -> tuple[dict[str, str], list[str]]:
    """Each region's group, and the code of its harbour: its own, or else its group's.

    As in Table C2, GTAP's composite regions and its smallest countries form the rest of the world.
    """
    groups, places = dict(given.groups["r"]), []
    for label in given.data.regions:
        own = codes.region_code(label)
        if own not in codes.REGIONS and own not in harbours():
            own = groups[label]
        is_rest = own in codes.REGIONS and own not in harbours()
        places.append("ROW" if is_rest else own)
        if is_rest and groups[label] == own:
            groups[label] = "ROW"
    return groups, places


def _absent_ends(places: list[str]) -> list[str]:
    """What must be added for some pair of regions to gain from the route."""
    if geography([each for each in dict.fromkeys(places) if each in harbours()]).served.any():
        return []
    ends = {"East Asia": GROUPS["East Asia"], "northern Europe": GROUPS["NW EU"]}
    return [
        f"a country of {name} ({listed(members.split())})"
        for name, members in ends.items()
        if not set(members.split()) & set(places)
    ]


def _geography(data: Database, groups: Mapping[str, str], places: list[str]) -> Geography:
    distinct = list(dict.fromkeys(places))
    known, at = geography(distinct), [distinct.index(each) for each in places]
    pairs = np.ix_(at, at)
    distances = {name: km[pairs] for name, km in known.distances.items()}
    return Geography(distances, known.served[pairs], known.rates[at], known.note).grouped(
        grouping(data.regions, groups)[1], data["VFOB"].sum(axis=0), data["MAKB"].sum(axis=(0, 1))
    )


def _rate(taxed: np.ndarray, untaxed: np.ndarray) -> np.ndarray:
    return share(taxed - untaxed, untaxed)


def _flows(given: Extract) -> tuple[Arrays, Arrays]:
    """A region's trade with itself stays trade, with its freight and its tariffs."""
    x = given.data.arrays

    def bought(origin: str, price: str) -> np.ndarray:
        each = (x[f"V{origin}{buyer}{price}"] for buyer in BUYERS)
        return np.array([(part.sum(axis=1) if part.ndim == 3 else part).T for part in each])

    kept, hired, cost = (_by_factor(given, x[name]) for name in ("EVOS", "EVFB", "EVFP"))
    made, carried = x["MAKB"].sum(axis=1).T, x["VTWR"].sum(axis=(2, 3))
    by_air = np.isin(given.data.margins, MODES["air"]) @ carried
    flows = {
        "trade": ("srj", by_pair(x["VXSB"])),
        "margin": ("srj", by_pair(share(x["VTWR"].sum(axis=0), x["VXSB"]))),
        "freight": ("rj", freight_sold(given)),
        "home": ("grj", bought("D", "B")),
        "imported": ("grj", bought("M", "B")),
        "inputs": ("rkj", (x["VDFP"] + x["VMFP"]).transpose(2, 0, 1)),
        "hired": ("rjf", hired),
        "made": ("rj", made),
        "air": ("j", share(by_air, carried.sum(axis=0))),
    }
    taxes = {
        "output_tax": ("rj", _rate(made, x["MAKS"].sum(axis=1).T)),
        "factor_tax": ("rjf", _rate(cost, hired)),
        "income_tax": ("rf", share((hired - kept).sum(axis=1), hired.sum(axis=1))),
        "home_tax": ("grj", _rate(bought("D", "P"), bought("D", "B"))),
        "import_tax": ("grj", _rate(bought("M", "P"), bought("M", "B"))),
        "tariff": ("rsj", _rate(x["VMSB"], x["VCIF"]).T),
        "export_tax": ("srj", by_pair(_rate(x["VFOB"], x["VXSB"]))),
    }
    return flows, taxes


def _by_factor(given: Extract, values: np.ndarray) -> np.ndarray:
    """From GTAP's [factor, sector, region] to [region, sector, one of the paper's factors]."""
    usual = np.ones((len(given.data.commodities), len(FACTORS)))
    usual[:, : len(SKILLS)] = skill_shares(kinds_of(given.data.commodities))
    parts = np.array([usual * np.isin(FACTORS, _SPANS.get(x, x)) for x in given.factor_kinds()])
    return np.asarray(np.einsum("ejr,ejf->rjf", values, parts / parts.sum(axis=2, keepdims=True)))


def _capital(data: Database) -> tuple[Arrays, np.ndarray]:
    """The model has one rate of return and one of depreciation, so each is the world's."""
    rents = data["EVFB"][list(data.factors).index(data.capital)].sum(axis=0)
    stock, worn = data["VKB"].sum(), data["VDEP"].sum()
    if not (stock > 0 and rents.all()):
        raise InputError(
            "The study needs a stock of capital (VKB), and income from it (EVFB) in every region. "
            f"Add them, or join a region that has none to another with {mapping_option()}."
        )
    net = income(data.arrays) + data["VDEP"] - worn * rents / rents.sum()
    flows = {
        "net_return": ("", np.array((rents.sum() - worn) / stock)),
        "transfer": ("r", transfers(net, consumption(data.arrays))),
    }
    return flows, np.array(worn / stock)
