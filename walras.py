"""walras: derive, simulate and check general-equilibrium economics.

The public names are listed in walras.pyi. Each loads on first use, so importing walras is instant.
"""

import importlib
import os

# The folders beside this file become walras.theory, walras.numerics and so on,
# so a user's own theory.py or exercises/ cannot shadow them.
__path__ = [os.path.dirname(os.path.abspath(__file__))]


def _homes() -> dict[str, str]:
    """Each name's module, from the stub's lines `from .MODULE import NAME as NAME`."""
    with open(os.path.splitext(__file__)[0] + ".pyi", encoding="utf-8") as stub:
        words = [word for line in stub for word in line.partition("#")[0].split()]
    return {words[place + 3]: words[place + 1] for place, w in enumerate(words) if w == "from"}


_HOME = _homes()
__all__ = sorted(name for name in _HOME if not name.startswith("_"))
_ELSEWHERE = (
    "dir(walras) lists its names. A model has its own, as in model.solve(); ready-made models are "
    "in walras.textbook; and log, exp and Max are sympy's."
)


def __getattr__(name: str) -> object:
    if name not in _HOME:
        if name[0] != "_" and name not in os.listdir(__path__[0]):
            lookups = importlib.import_module("walras.common.lookups")
            if importlib.import_module("walras.common.callers").asked_by_user():
                raise lookups.no_attribute("walras", name, __all__, _ELSEWHERE)
        raise AttributeError(f"module 'walras' has no attribute {name!r}")
    # With a fromlist, this also finds a name that is itself a module.
    return getattr(__import__(f"walras{_HOME[name]}", fromlist=[name]), name)


def __dir__() -> list[str]:
    return __all__


if __name__ == "__main__":
    importlib.import_module("walras.__main__")
