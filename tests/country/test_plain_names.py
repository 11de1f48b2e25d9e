"""Accounts, rows and columns under the names that statistical offices give them."""

import pytest

TABLE = """,rice,tool,households,government,investment,exports,imports
rice,12,25,60,6,5,15,-23
tool,18,15,75,22,44,33,-57
wages,50,45
surplus,20,65
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "name"),
    [
        ("dtax", "Household tax"),
        ("dtax", "hh_income_tax"),
        ("dtax", "Enterprise taxes"),
        ("labour", "Low-skilled labor"),
        ("labour", "Compensation of employees"),
        ("capital", "Gross operating surplus"),
        ("hhd", "Urban poor households"),
        ("gov", "Central government"),
        ("mtax", "Customs duties"),
        ("mtax", "Import tariffs"),
        ("atax", "Taxes on production"),
    ],
)
def test_a_plain_name_has_its_role(opened, split, joint, old, name):
    for table in (split, joint):
        sam, told = opened(table.rename(index={old: name}, columns={old: name}))
        assert sam.roles == opened(table)[0].roles and not told


@pytest.mark.parametrize("name", ["Household levies", "hhd-dues", "Land tax", "Government"])
def test_what_only_passes_income_to_the_government_is_a_direct_tax(opened, split, name):
    sam, _ = opened(split.rename(index={"dtax": name}, columns={"dtax": name}))
    assert sam.roles == opened(split)[0].roles


@pytest.mark.parametrize("name", ["Local government", "Natural resources", "Investments"])
def test_an_industry_may_have_such_a_name(opened, joint, name):
    sam, _ = opened(joint.rename(index={"tool": name}, columns={"tool": name}))
    assert sam.roles == opened(joint)[0].roles


@pytest.mark.parametrize(
    "names",
    [
        "Trabajo|Capital|Hogares|Gobierno|Imp. indirectos|Aranceles|Imp. directos|Ahorro|Exterior",
        "Travail|Capital|Ménages|État|Impôts indirects|Douanes|Impôts directs|Épargne|Étranger",
        "Arbeit|Kapital|Haushalte|Staat|Gütersteuern|Zölle|Einkommensteuer|Ersparnis|Ausland",
        "Труд|Капитал|Домохозяйства|Государство|НДС|Пошлины|Налог на доходы|Инвестиции|Мир",
        "労働|資本|家計|政府|間接税|関税|所得税|投資|海外",
        "劳动|资本|居民|政府|生产税|关税|个人所得税|储蓄投资|国外",
        "노동|자본|가계|정부|간접세|관세|소득세|투자|해외",
    ],
)
def test_names_in_other_languages_break_the_ties(opened, joint, names):
    words = dict(zip(joint.columns[2:], names.split("|"), strict=True))
    sam, _ = opened(joint.rename(index=words, columns=words))
    assert sam.roles == opened(joint)[0].roles


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("surplus,20,65", "net operating surplus,11,50\ndepreciation,4,9\nmixed income,5,6"),
        ("surplus,20,65", "surplus,20,65\ndepreciation,4,9"),
        ("wages,50,45", "Skilled labour,20,40\nwages (unskilled),30,5"),
        ("households", "Final consumption expenditure by households"),
        ("government,investment", "public consumption,private investment"),
    ],
)
def test_an_input_output_table_in_other_words(opened, old, new):
    assert opened(TABLE.replace(old, new))[0].table().equals(opened(TABLE)[0].table())


@pytest.mark.parametrize("row", ["subsidies,3,4", "Subsidies on production,-3,-4"])
def test_subsidies_lower_costs_with_either_sign(opened, row):
    sam, told = opened(TABLE.replace("surplus,20,65", f"surplus,23,69\n{row}"))
    assert sam.is_balanced and not told
    added = sam.table() - opened(TABLE)[0].table()
    assert added.loc["taxes", ["rice", "tool"]].tolist() == pytest.approx([-3, -4])


def test_depreciation_alone_is_not_taken_for_all_of_capital(opened):
    table = TABLE.replace("wages,50,45\nsurplus,20,65", "value added,70,110")
    sam, told = opened(f"{table}depreciation,4,9\n")
    assert sam.table().equals(opened(table)[0].table()) and "depreciation" in told
