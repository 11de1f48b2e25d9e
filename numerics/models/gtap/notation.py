"""GEMPACK's names in plain words.

A price or quantity in capitals, such as PDS, is a ratio to the benchmark. In small letters it is
the percentage change, as in GEMPACK. A value, such as VXSB, is in million dollars, and VXSB0 is the
database's.
"""

from ...data.gtap.layout import BUYERS, FLOWS
from ..world import household

PERCENT, DOLLARS = "% change", "million $"

# Each is also reported as a percentage change.
CHANGES = {
    # Firms
    "QO": "Output of an activity",
    "PO": "Unit cost of an activity",
    "PB": "Price of an activity's output, with tax",
    "QVA": "Value added",
    "PVA": "Price of value added",
    "QINT": "Inputs of goods",
    "PINT": "Price of inputs of goods",
    "QFE": "Use of a factor",
    "PFE": "Cost of a factor",
    "QCA": "Output of a good by an activity",
    "PCA": "Price of a good from an activity, with tax",
    "PS": "Price of a good from an activity, before tax",
    "QC": "Supply of a good",
    "PDS": "Price of a home good",
    "QDS": "Sales at home",
    # Each buyer's goods
    **{
        f"{letter}{buyer}{origin}": f"{what} {goods} by {who}"
        for buyer, who in BUYERS.items()
        for letter, what in (("Q", "Purchases of"), ("P", "Price paid for"))
        for origin, goods in (("A", "a good"), ("D", "a home good"), ("M", "imports"))
    },
    # The regional household
    "Y": "Income",
    "YP": "Private spending",
    "YG": "Government spending",
    "YEV": "Equivalent income, at old prices",
    "FINCOME": "Factor income, after depreciation",
    "U": "Utility for each person",
    "UP": "Utility from private spending, for each person",
    "UG": "Utility from government, for each person",
    "UEPRIV": "Elasticity of private spending to its utility",
    "UELAS": "Elasticity of income to utility",
    "DPSUM": "Sum of the weights in utility",
    "P": "Price of what income buys",
    "PPRIV": "Consumer prices",
    "PGOV": "Price of the government's purchases",
    "QSAVE": "Real saving",
    "PSAVE": "Price of saving",
    # Trade
    "QXS": "Trade from a source to a region",
    "PFOB": "Price of a shipment, after export tax",
    "PTRANS": "Price of freight on a route",
    "PCIF": "Price of a shipment, after freight",
    "PMDS": "Price of a shipment, after tariff",
    "QMS": "Imports, at home prices",
    "PMS": "Price of imports, after tariffs",
    "PR": "Price of the home good over that of imports",
    "QTMFSD": "Freight on a route",
    "QTM": "World transport",
    "PT": "Price of world transport",
    "QST": "Sales to world transport",
    # Factors and investment
    "PE": "Price of a factor, after income tax",
    "PES": "Price of a factor in an activity, after income tax",
    "PEB": "Price of a factor in an activity, before income tax",
    "QES": "Supply of a factor to an activity",
    "PFACTOR": "Factor prices",
    "PFACTREAL": "Real price of a factor in an activity",
    "PEFACTREAL": "Real price of a factor, after income tax",
    "PEBFACTREAL": "Real price of a factor, before income tax",
    "QINV": "Investment",
    "PINV": "Price of investment",
    "KB": "Capital at the start of the year",
    "KE": "Capital at the end of the year",
    "EXPAND": "Investment over capital",
    "RENTAL": "Rent of capital",
    "RORC": "Current rate of return",
    "RORE": "Expected rate of return",
    "RORG": "The world's expected rate of return",
    "GLOBALCGDS": "The world's net investment",
    "PCGDSWLD": "Price of the world's net investment",
    # Indices
    "QGDP": "Real GDP",
    "PGDP": "Price of GDP",
    "VGDP": "Value of GDP",
    "YWLD": "World income",
    "TOT": "Terms of trade",
    "PSW": "Price of exports",
    "PDW": "Price of imports, before tariffs",
    "QXW": "Exports of a good",
    "PXW": "Price of a good's exports",
    "VXWFOB": "Value of a good's exports",
    "QMW": "Imports of a good, at world prices",
    "PMW": "Price of a good's imports, before tariffs",
    "VMWCIF": "Value of a good's imports",
    "QXWREG": "Exports",
    "VXWREG": "Value of exports",
    "QMWREG": "Imports",
    "VMWREG": "Value of imports",
    "PXWREG": "Price of exports",
    "PMWREG": "Price of imports, before tariffs",
    "QMWCOM": "World imports of a good",
    "PMWCOM": "Price of world imports of a good",
    "VMWCOM": "Value of world imports of a good",
    "COMPVALAD": "Output of an activity over real GDP",
    "QXWCOM": "World trade in a good",
    "PXWCOM": "World price of a good",
    "VXWCOM": "Value of world trade in a good",
    "QXWWLD": "World trade",
    "PXWWLD": "Price of world trade",
    "VXWWLD": "Value of world trade",
}
VALUES = {
    **{name: each.words for name, each in FLOWS.items()},
    "VFP": "Inputs of a good, at purchasers' prices",
    "VVA": "Value added",
    "VINT": "Inputs of goods",
    "VPP": "Private spending on a good",
    "VGP": "Government spending on a good",
    "VIP": "Investment in a good",
    "sold_at_home": "Sales at home, at the benchmark's prices",
    "VES": "Income of a factor, after income tax",
    "VENDWREG": "Factor income",
    "INCOME": "Income, after depreciation",
    "REGINV": "Investment",
    "NETINV": "Investment, after depreciation",
    "VXW": "Exports of a good",
    "VMCIF": "Imports of a good",
    "VXWREGION": "Exports",
    "VMWREGION": "Imports",
    "TBAL": "Trade balance",
    "GDP": "GDP",
    "UNEARNED": "Income from incomeslack",
    "CREATED": "Money that the slacks create",
    "VOW": "Supply of a good, at export prices",
    "VWOU": "World use of a good, but for investment",
    "VTMD": "Freight on imports",
    "VMWDCRALL": "Imports of a good, with freight as a good",
    "EV": "Equivalent variation",
    "WEV": "The world's equivalent variation",
    "CNTalleffr": "Gain from the use of resources, by tax",
    "CNTtotr": "Gain from the terms of trade",
    "CNTpinv": "Gain from the prices of investment and saving",
    "CNTendwr": "Gain from endowments",
    "CNTtechr": "Gain from technology",
    "CNTpop": "Gain from population",
    "CNTdpar": "Gain from shifts in tastes",
    "del_tbal": "Change in the trade balance",
    "del_tbalc": "Change in the trade balance of a good",
}
# These two lists are in a model only with variables=all.
MORE_CHANGES = {
    "PW": "Price of world supply of a good",
    "QOW": "World supply of a good",
    "VALUEW": "Value of world supply of a good",
    "PWU": "Price of world use of a good",
    "QOWU": "World use of a good",
    "VALUEWU": "Value of world use of a good",
    "QGDPWLD": "World real GDP",
    "PGDPWLD": "Price of world GDP",
    "VGDPWLD": "Value of world GDP",
    "QPRIV": "Real private spending",
    "QGOV": "Real government spending",
    "WALRAS_SUP": "Value of the world's net investment",
    "WALRAS_DEM": "Value of the world's saving",
    "PM_CR": "Price of a good's imports, before freight",
    **{
        f"C{number}_{sets}": f"Terms of trade: {part}{by}"
        for number, part in enumerate(("world prices", "own exports", "own imports"), 1)
        for sets, by in (("CR", ", by good"), ("R", ""))
    },
    "TOT2": "Terms of trade, from their three parts",
    "DPAV": "Mean shift in the weights in utility",
    "DPAVEV": "Mean shift in those weights, at old prices",
    **{
        f"{name}EV": f"{CHANGES[name]}, at old prices"
        for name in ("UELAS", "UEPRIV", "UP", "UG", "YP", "YG", "QSAVE")
    },
    "YSAVEEV": "Saving, at old prices",
    "QPEV": "Private purchases of a good, at old prices",
}
MORE_VALUES = {
    "EV_ALT": "Equivalent variation, from its parts",
    "WEV_ALT": "The world's equivalent variation, from its parts",
    **{
        f"CNT{name}": f"Gain from {source}"
        for name, source in {
            "qca": "taxed output, by good",
            "qo": "taxed output, by activity",
            "qor": "taxed output",
            "qea": "taxed income, by activity",
            "qe": "taxed income, by factor",
            "qfe": "taxed hiring, by activity",
            "qfeer": "taxed hiring, by factor",
            "qfer": "taxed hiring",
            **{
                f"q{buyer.lower()}{origin}": f"taxed {goods} of {who}"
                for buyer, who in BUYERS.items()
                for origin, goods in zip(
                    "dma" if buyer == "I" else "dmr",
                    ("home goods", "imports", "goods"),
                    strict=True,
                )
            },
            "qxs": "taxed exports, by route",
            "qxsr": "taxed exports",
            "qms": "taxed imports, by route",
            "qmsr": "taxed imports",
            "alleffcr": "taxed purchases and trade, by good",
            "endw": "the supply of a factor",
            "kb": "less depreciation",
            "tech_ao": "technology: all inputs",
            "tech_ava": "technology: value added",
            "tech_afe": "technology: a factor",
            "tech_aint": "technology: inputs of goods",
            "tech_af": "technology: an input",
            "tech_atmfsd": "technology: freight",
            "tech_ams": "technology: imports",
        }.items()
    },
}
NOTATION: dict[str, tuple[str, ...]] = {
    **household.NOTATION,
    **{name: ("", words, DOLLARS) for name, words in (VALUES | MORE_VALUES).items()},
    **{name: ("", words, "multiple") for name, words in (CHANGES | MORE_CHANGES).items()},
    **{name.lower(): ("", words, PERCENT) for name, words in (CHANGES | MORE_CHANGES).items()},
    "income0": ("y_0", "Income in the benchmark", DOLLARS),
    "utility": ("u^{*}", "Utility, before shifts in tastes and the bend in the price of saving"),
    "is_mobile": (r"\mathbf{1}^{M}", "1 for a mobile factor"),
    "is_fixed": (r"\mathbf{1}^{F}", "1 for a fixed factor"),
    "WAGE": ("", "Price of a mobile factor"),
    "RENT": ("", "Price of a sluggish or fixed factor in an activity"),
    "mean_RENT": (r"\overline{RENT}", "Mean price of a sluggish or fixed factor"),
    "PREMIUM": ("", "Price of a good from an activity, over its price from all"),
    "BANK": ("", "What the global bank equalises: returns, or the growth of net investment"),
    "income_given": ("", "Income from incomeslack, over the benchmark's income"),
    "log_walraslack": ("", "World investment over world saving, in logs"),
    "EVSCALFACT": ("", "Equivalent income for one more dollar"),
    "del_tbalry": ("", "Change in the trade balance", "% of world income"),
    "walraslack": ("", "World investment over world saving, which Walras' law equates", "%"),
}
