"""What the country model asks of a tax, and what the studies that are built on it share."""

from __future__ import annotations

from ....numerics.analysis.policy.policy import Policy, policy
from ....numerics.equilibrium.model import Solvable
from ....numerics.language.settings import Settings
from ...naming import money_of
from ...questions.question import Question

_TAXES = {
    "extra_tariff": "An extra tariff",
    "tariffs": "Today's tariffs",
    "export_taxes": "Today's export taxes",
    "extra_sales_tax": "An extra sales tax",
    "extra_output_tax": "An extra output tax",
    "quota_premium": "Import quotas",
    "carbon_price": "The carbon tax",
}
_MOST_QUESTIONS = 3


def holds_other_uses(model: Solvable, settings: Settings) -> bool:
    """Whether investment, public spending and foreign borrowing stay as they are."""
    closure = model.choices(settings)
    return not (
        closure["savings"] == "investment"
        or closure["government"] == "spending"
        or closure["foreign"] == "borrowing"
    )


def holding_investment(model: Solvable, settings: Settings) -> Settings:
    """With investment fixed, unless the user has said what balances saving."""
    is_taken = model.choices(settings)["government"] == "transfer"
    return {"savings": "saving_rate" if is_taken else "transfer", **settings}


def asked(tax: Policy, settings: Settings, note: str = "") -> Question:
    """The best level is sought only where households cannot gain at the cost of other uses."""
    is_whole = holds_other_uses(tax.model, settings)
    closure = (
        "Investment, public spending and foreign borrowing are held fixed."
        if is_whole
        else "Only what households consume counts. Under this closure a tax also moves investment, "
        "public spending or foreign borrowing, whose worth is outside the model. So no best level "
        "is sought."
    )
    return Question(
        tax, settings, f"{closure} {note}".strip(), money_of(tax.model), has_best=is_whole
    )


def questions(model: Solvable, settings: Settings) -> dict[str, Question]:
    """Of each tax that the user set, or else of one more tariff on all imports."""
    keys = [key for key in settings if key.partition(".")[0] in _TAXES] or ["extra_tariff"]
    at, found = holding_investment(model, settings), {}
    for key in keys[:_MOST_QUESTIONS]:
        name, _, label = key.partition(".")
        note = "No damage from emissions is counted." * (name == "carbon_price")
        found[_TAXES[name] + f" on {label}" * bool(label)] = asked(policy(model, key), at, note)
    return found
