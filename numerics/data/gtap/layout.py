"""The arrays of a GTAP database, by their headers in version 7.

Each letter of `axes` is a set: margins m, factors e, commodities c, activities a, and regions r.
Trade goes from a source s to r. Basic prices are before the buyer's tax, and purchasers' after it.
"""

from __future__ import annotations

from typing import NamedTuple


class Array(NamedTuple):
    axes: str
    words: str


SETS = {"m": "MARG", "e": "ENDW", "c": "COMM", "a": "ACTS", "s": "REG", "r": "REG"}
KINDS = {"r": "region", "c": "good", "a": "activity", "e": "factor"}
# The headers that list the regions before aggregation, and the group of each.
MEMBERS = ("DREG", "MREG")
MOBILITIES = ("mobile", "sluggish", "fixed")
# The letter in a header, such as the F of VDFB, and who it stands for.
BUYERS = {"F": "firms", "P": "households", "G": "government", "I": "investors"}

FLOWS = {
    **{
        f"V{origin}{letter}{price}": Array(
            "car" if letter == "F" else "cr", f"{goods} bought by {buyer}, at {prices} prices"
        )
        for letter, buyer in BUYERS.items()
        for origin, goods in (("D", "Home goods"), ("M", "Imports"))
        for price, prices in (("B", "basic"), ("P", "purchasers'"))
    },
    "EVOS": Array("ear", "Factor income, after income tax"),
    "EVFB": Array("ear", "Factor income, before income tax"),
    "EVFP": Array("ear", "Cost of factors to firms"),
    "MAKS": Array("car", "Output, before output tax"),
    "MAKB": Array("car", "Output, at basic prices"),
    "VXSB": Array("csr", "Trade, at the exporter's basic prices"),
    "VFOB": Array("csr", "Trade, after export tax"),
    "VCIF": Array("csr", "Trade, after export tax and freight"),
    "VMSB": Array("csr", "Trade, after export tax, freight and tariff"),
    "VTWR": Array("mcsr", "Freight on trade"),
    "VST": Array("mr", "Sales to world transport"),
    "SAVE": Array("r", "Saving, net of depreciation"),
    "VDEP": Array("r", "Depreciation"),
    "VKB": Array("r", "Capital stock"),
}
# The rest of the data file.
EXTRAS = {
    "POP": Array("r", "Population"),
    "DPSM": Array("r", "Sum of the weights in utility"),
}
PARAMETERS = {
    "ESBT": Array("ar", "Elasticity between value added and inputs"),
    "ESBC": Array("ar", "Elasticity among inputs"),
    "ESBV": Array("ar", "Elasticity among factors"),
    "ETRQ": Array("ar", "Elasticity among an activity's outputs, negative"),
    "ESBQ": Array("cr", "One over the elasticity among a good's makers"),
    "ESBD": Array("cr", "Elasticity between home goods and imports"),
    "ESBM": Array("cr", "Elasticity among sources of imports"),
    "ESBG": Array("r", "Elasticity among the government's purchases"),
    "ESBS": Array("m", "Elasticity among carriers"),
    "ETRE": Array("er", "Elasticity of moving a sluggish factor, negative"),
    "INCP": Array("cr", "CDE expansion parameter"),
    "SUBP": Array("cr", "CDE substitution parameter"),
    "RFLX": Array("r", "Fall of the expected return as capital grows"),
}
ARRAYS = FLOWS | EXTRAS | PARAMETERS
# A database may lack these. The standard model has the same defaults, and does not use POP.
DEFAULTS = {"ESBQ": 0.0, "DPSM": 1.0}
OPTIONAL = {"POP", *DEFAULTS}

# The valuations of one flow. Each tax or margin on it is the step from one to the next.
HOME = [(f"VD{letter}B", f"VD{letter}P") for letter in BUYERS]
IMPORTED = [(f"VM{letter}B", f"VM{letter}P") for letter in BUYERS]
HIRED, MADE, TRADED = ("EVOS", "EVFB", "EVFP"), ("MAKS", "MAKB"), ("VXSB", "VFOB", "VCIF", "VMSB")
