"""The numbers that Hübler and Pothen (2018) print."""

from __future__ import annotations

import numpy as np

IMPORTER = "SGP"
EXPORTERS = ("KHM", "MMR", "MYS", "PHL", "VNM")
TRADERS = (IMPORTER, *EXPORTERS)
# Table A5, in million dollars of 2011. Rows sell and columns buy, both in the order of TRADERS.
SAND_FLOWS = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [91, 8, 0, 0, 0, 0],
        [27, 0, 0, 0, 0, 0],
        [37, 0, 0, 536, 0, 0],
        [14, 0, 0, 2, 367, 0],
        [1, 0, 0, 1, 1, 1430],
    ],
    dtype=float,
)
BANNED = ("MYS", "VNM")
EXPORT_TAXES = {"VNM": 0.17}
PRICES = (4, 9)
# Table A3: name: (value, what it lies between).
ELASTICITIES = {
    "sigma_C": (0.25, "energy and other goods, in consumption"),
    "sigma_CE": (0.4, "energy goods, in consumption"),
    "sigma_CN": (0.25, "other goods, in consumption"),
    "sigma_KLEM": (1.5, "intermediates and all other inputs"),
    "sigma_KLE": (0.4, "value added and energy"),
    "sigma_KL": (1, "capital and labour"),
    "sigma_E": (0.5, "electricity and fossil fuels"),
    "sigma_FF": (1, "fossil fuels"),
}
# Table A4's trade elasticities, with their standard deviations. The paper sets those of Eaton and
# Kortum's 8.28 to 1, and takes the rest from Table 1 of Caliendo and Parro (2015) without printing
# them. They are quoted here unchecked against that article.
THETA = {
    "AGRI": (9.11, 2.01),
    **dict.fromkeys(("COAL", "CRUD", "NGAS", "SAND", "OTMN"), (13.53, 3.67)),
    "PETR": (64.85, 15.61),
    "FOOD": (2.62, 0.61),
    "NMMS": (2.41, 1.60),
    "EINS": (3.13, 1.78),
    "ELEC": (12.91, 1.64),
    **dict.fromkeys(("MANU", "TRNS", "CONS", "SERV", "INVS"), (8.28, 1.0)),
}
# Results stated in the text: (case, policy, tax in $/t, result, what the paper says).
RESULTS = (
    ("Base", "output", 10, "extraction_pct", "almost -60"),
    ("Base", "output", 20, "extraction_pct", "-70"),
    *(("Base", policy, 100, "extraction_pct", "-1.5 to -2") for policy in ("export", "import")),
    *(("Base", policy, 700, "extraction_pct", "-2.5 to -3") for policy in ("export", "import")),
    ("Base", "output", 20, "welfare_pct.KHM", "1.4"),
    *(("Base", "output", 20, f"welfare_pct.{r}", "0.06") for r in ("MMR", "MYS")),
    *(("Base", "output", 20, f"welfare_pct.{r}", "over 0.3") for r in ("PHL", "VNM")),
    ("Base", "output", 20, "welfare_pct.SGP", "-0.08"),
    ("Base", "export", 800, "welfare_pct.KHM", "60"),
    ("Base", "export", 800, "welfare_pct.MMR", "1.4"),
    ("Base", "export", 800, "welfare_pct.SGP", "almost -3"),
    ("Base", "import", 800, "welfare_pct.SGP", "almost 3"),
    ("Demand five times higher", "export", 800, "extraction_pct", "-7.5 at most"),
    ("Demand five times higher", "import", 800, "extraction_pct", "-8.0 at most"),
    ("Input elasticity 0.75", "export", 800, "extraction_pct", "twice the base"),
)


def scenario_name(case: str, policy: str, tax: float) -> str:
    return f"{policy.capitalize()} tax of {tax} $/t" + f", {case.lower()}" * (case != "Base")


HEADLINES = {
    scenario_name(*first[:3]): {key: said for *run, key, said in RESULTS if run == [*first[:3]]}
    for first in RESULTS
}
