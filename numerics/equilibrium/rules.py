"""Rules that carry a setting from one period to the next."""

from __future__ import annotations

from typing import Any

from ...common.errors import InputError
from ...common.kinds import is_function
from ..language.binding import bound_to
from ..language.contents import Contents
from ..language.expressions import as_expression
from ..language.sets import Index
from ..language.settings import select, unselected
from ..language.validation import check_expression
from .holds import is_hold, not_a_setting


def open_indices(model: Contents, key: str) -> tuple[Index, ...]:
    """Those that a setting's key leaves open. The model need not be whole yet."""
    family = key.partition(".")[0]
    name = family.partition(":")[2] if is_hold(key) else family
    held = {fix.partition(".")[0] for fix, _ in model.swaps}
    settings = {k: x for k, v in model.declarations.items() if (x := getattr(v, "setting", None))}
    if name not in (model.variables if is_hold(key) else {*settings, *held}):
        raise not_a_setting(model, family, settings)
    indices = model.declarations[name].indices
    return unselected(indices, select(key, indices))


def checked_rule(model: Contents, key: str, rule: Any) -> Any:
    indices, subject = open_indices(model, key), f"The rule for '{key}'"
    if isinstance(rule, str) and rule.partition(".")[0] not in model.declarations:
        raise InputError(
            f"{subject} is the text {rule!r:.40}. Write it in the model's symbols, without "
            'quotes, as in 0.9 * model["capital"] + model["investment"].'
        )
    if is_function(rule):
        return rule
    expression = model[rule] if isinstance(rule, str) else as_expression(rule)
    expression = bound_to(expression, indices)
    check_expression(model, expression, indices, subject, slopes=True)
    return expression
