"""What a program can rely on: public signatures, flags, settings and the keys of `--json`.

`python interface.py` prints the record of whichever walras is imported.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile

import sympy

import walras
from walras.numerics.models.world.gravity import Estimates
from walras.toolkit import cli

STUDIES = ("leakage", "sand", "sea-route", "ports", "carbon-tax", "country", "world", "gtap")
COMMANDS = ("run", "solve", "derive", "check", "explore", "sam", "exercises", "grade")
COMMANDS += ("project", "site")


def signature(function):
    """Each parameter as its name, its kind and its default."""
    return [
        f"{each.name} {each.kind.name} "
        + ("required" if each.default is each.empty else repr(each.default))
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]


def members(kind):
    """A class's own methods with their signatures, and its attributes with None."""
    found = dict.fromkeys(getattr(kind, "_fields", ()))
    if dataclasses.is_dataclass(kind):
        found |= dict.fromkeys(each.name for each in dataclasses.fields(kind))
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("walras"):
            for name in vars(base):
                member = getattr(kind, name, None)
                found[name] = (
                    signature(member)
                    if inspect.isfunction(member) or inspect.ismethod(member)
                    else None
                )
    return {name: each for name, each in sorted(found.items()) if not name.startswith("_")}


def returned():
    """One of each object that a public call gives back."""
    x, t = sympy.symbols("x t")
    model = walras.textbook.harberger()
    solution = model.solve()
    derivation = walras.derive(
        x - x**2, t, agents=[walras.Agent(x - x**2 - t * x, [x])], constants=[]
    )
    return {
        "Claim.check": walras.Claim(model, lambda _: 1.0).check(1, progress=False),
        "Model.set": walras.Model("m").set("g", ["a"]),
        "Solution.derivative": solution.derivative("tax"),
        "derive": derivation,
        "derive.steps": derivation.steps[0],
        "derive.steps.formulas": derivation.steps[0].formulas[0],
        "derive.terms": derivation.terms[0],
        "diagnose": walras.diagnose(model),
        "function": walras.function("f", x),
        "hat_algebra": walras.hat_algebra(walras.textbook.production(), of="wage", by="price.x"),
        "lesson": walras.lesson("01-exchange", student="ann"),
        "load": walras.load("leakage"),
        "policy": walras.policy(model, "tax"),
        "project": walras.project(model, 2),
        "Proposition.check": walras.propositions["pigou"].check(1),
        "read_sam": walras.read_sam("KHM"),
        "sign": walras.sign(x**2),
        "solve_mcp": walras.solve_mcp(lambda v: v - 1, [2.0]),
    }


def python_names():
    found = {}
    for name in walras.__all__:
        item = getattr(walras, name)
        if inspect.ismodule(item):
            found |= {f"{name}.{each}": signature(getattr(item, each)) for each in item.__all__}
        elif inspect.isclass(item) and issubclass(item, Exception):
            found |= {f"{name} is {base.__name__}": None for base in item.__mro__}
        else:
            is_called = callable(item) and item is not walras.Solution
            found[name] = signature(item) if is_called else None
            if inspect.isclass(item):
                found |= {f"{name}.{key}": each for key, each in members(item).items()}
    # A regression is too slow to run for the sake of its type.
    kinds = {call: type(item) for call, item in returned().items()} | {"gravity": Estimates}
    for call, kind in kinds.items():
        found |= {f"{call}().{key}": each for key, each in members(kind).items()}
    return found


def printed(*arguments):
    out = io.StringIO()
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(out),
        contextlib.suppress(SystemExit),
    ):
        cli.main(arguments)
    return out.getvalue()


def flags():
    return {name: sorted({*re.findall(r"--[\w-]+", printed(name, "--help"))}) for name in COMMANDS}


def settings():
    return {
        study: {
            name: list(each.choices) for name, each in sorted(walras.load(study).settings.items())
        }
        for study in STUDIES
    }


def json_keys():
    calls = [f"solve {study}" for study in STUDIES] + ["derive ports", "check ports", "sam KHM"]
    calls += ["project country --data KHM --periods 2", "check propositions --set only=pigou"]
    return {call: sorted(json.loads(printed(*call.split(), "--json"))) for call in calls}


if __name__ == "__main__":
    parts = {each.__name__: each() for each in (python_names, flags, settings, json_keys)}
    blocks = (
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in part.items())
        + "\n}"
        for title, part in parts.items()
    )
    print("{\n" + ",\n".join(blocks) + "\n}")
