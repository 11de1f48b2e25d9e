"""Home taxes the coal that its steel mills burn, and puts a tariff on its partner's dirtier steel.
The partner ignores the climate, and may answer with a tariff of its own.

Every number here is illustrative. None is measured, and no real country is meant.
"""

import walras
from walras import ces, same, slope, total

model = walras.Economy("A carbon tax and a border tariff")
r = model.set("r", ["home", "partner"], "country")
s = r.alias("s")  # the country that sells

# The benchmark: a year with no taxes, in which every price is 1. A unit of coal emits 1 of CO2.
hours = model.data("hours", r, value=[80, 60], description="Labour in steel")
burnt = model.data("burnt", r, value=[20, 40], description="Coal in steel")
bought = model.data("bought", s, r, value=[[70, 30], [30, 70]], description="Sales of s to r")

harm = model.parameter("harm", value=0.5, symbol="h", description="Home's loss from a unit of CO2")
sigma = model.parameter("sigma", value=4, above=1, description="Elasticity between origins")
carbon_tax = model.tax("carbon_tax", r, to="people", symbol=r"\tau", description="Carbon tax")
tariff = model.tax("tariff", r, to="people", symbol="t", description="Tariff on steel")

labour, coal, steel, cloth = (model.good(name, r) for name in ("labour", "coal", "steel", "cloth"))
fuel_and_work = ces({labour: hours, coal + carbon_tax: burnt}, 0.5)
model.sector("mill", r, outputs={steel: 100}, inputs=fuel_and_work)
model.sector("mine", r, outputs={coal: burnt}, inputs={labour: burnt})
model.sector("loom", r, outputs={cloth: 100}, inputs={labour: 100})

imported = 1 - same(s, r)
any_steel = ces({steel[s] * (1 + imported * tariff): bought}, sigma, over=s)
any_cloth = ces({cloth[s]: bought}, sigma, over=s)
model.consumer("people", r, endowment={labour: 200}, demand=ces([any_steel, any_cloth], 1))
model.numeraire(model["people_prices"]["home"])
co2 = model.define("co2", r, value=model["mill_buys_coal"], description="CO2", result=True)

# Home suffers from both countries' emissions. Its partner cares only for what it consumes.
damage = harm * total(co2, r)
tax_alone = walras.policy(model, "carbon_tax.home", of="home", damage=damage)
home = walras.policy(model, ["carbon_tax.home", "tariff.home"], of="home", damage=damage)
partner = walras.policy(model, "tariff.partner", of="partner")

policy = {"Home's tax and tariff": home, "The partner's tariff": partner}
scenarios = {
    "Carbon tax alone": tax_alone.optimum,
    "Tax and tariff": home.optimum,
    "The partner retaliates": lambda start: walras.nash(start, [home, partner]),
}
ranges = {"sigma": (2, 8), "carbon_tax.home": (0, 1)}
leakage = slope(co2["partner"], "carbon_tax.home") > 0
claims = {"Home's tax raises the partner's emissions": walras.Claim(model, leakage, ranges=ranges)}
