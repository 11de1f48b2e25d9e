"""Jones's notation for any small model: a short symbol for each quantity and share.

A symbol is only a way of showing. No two look alike, and each comes with its meaning.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

import sympy
from sympy.printing.pretty.pretty_symbology import greek_unicode

from ...common.latex import subscripted, symbol_for, words
from ...theory.symbols import Change, Named
from ..language.expressions import Quantity
from .linearise import Coefficient, Linearisation, Place

_SUBSCRIPTS = {"labour": "L", "labor": "L", "wage": "L", "capital": "K", "rent": "K", "land": "T"}
_SUBSCRIPTS |= {"permit": "Z", "pollution": "Z"}
_PRICES = {"labour": "w", "labor": "w", "wage": "w", "capital": "r", "rent": "r"}
_LETTERS = {**_SUBSCRIPTS, "wage": "w", "rent": "r", "output": "Q", "income": "I"}
_TAXES = {"tax", "duty", "levy", "tariff", "toll"}
_ROLES = {"buys": "D", "sells": "S", "cost": "c", "revenue": "R", "utility": "U", "prices": "P"}
_OF_BLOCK = re.compile(rf"(.+?)_({'|'.join(_ROLES)})(?:_(.+))?")


class Letter(NamedTuple):
    """A symbol in parts. `own` is the LaTeX of its head, where the model gives one."""

    head: str
    below: Sequence[str] = ()
    own: str = ""
    primes: int = 0

    def text(self, accent: str = "") -> str:
        below = self._joined(self.below)
        head = self.head[0] + accent + self.head[1:] + "'" * self.primes
        return f"{head}_{below}" if below else head

    def tex(self, *, has_hat: bool = False) -> str:
        is_greek = self.head in greek_unicode.values()
        head = self.own or (words(self.head)[1:-1] if is_greek else symbol_for(self.head))
        if has_hat:
            head = rf"\hat{{{head}}}" if len(self.head) == 1 else rf"\widehat{{{head}}}"
        below = self._joined(
            [x if re.fullmatch("[A-Za-z0-9]", x) else words(x) for x in self.below]
        )
        if self.own:
            return subscripted(head + "'" * self.primes, below)
        return head + "'" * self.primes + (f"_{{{below}}}" if below else "")

    def looks(self) -> set[str]:
        return {self.text(), re.sub("[{} ]", "", self.tex())}

    def _joined(self, parts: Sequence[str]) -> str:
        return ("," if any(len(each) > 1 for each in self.below) else "").join(parts)


class Jones:
    """`shown` maps each symbol of the algebra to its short one, which `meanings` explains.

    `titles` has the title of each equation, by the name that owns its shares.
    """

    def __init__(
        self, linear: Linearisation, wanted: Sequence[sympy.Expr], titles: Mapping[str, str]
    ) -> None:
        self.linear, self.model, self.titles = linear, linear.solution.model, titles
        self.markets, self.blocks, self.consumers, self.taxes = (
            getattr(self.model, kind, {})
            for kind in ("markets", "nests", "consumers", "recipients")
        )
        self.shown: dict[sympy.Symbol, Named] = {}
        self.meanings: dict[Named, tuple[float, str]] = {}
        self.letters: dict[sympy.Expr, Letter] = {}
        self._taken: set[str] = set()
        self._tags: dict[str, str] = {}
        shares = {k: each for k, each in linear.coefficients.items() if each.place}
        inside = (each.place.part for each in shares.values() if each.place and each.branch)
        nests = (x.family for x in inside if x is not None and self._role(x.family)[1] == "cost")
        self._inner = list(dict.fromkeys(nests))

        moving = list(dict.fromkeys([*linear.changes, *wanted]))
        levels = [*moving, *(each for each in linear.coefficients if each not in shares)]
        # The model's own symbols are served first, so that none of them gets a prime.
        for each in sorted(levels, key=lambda each: not getattr(each, "symbol", "")):
            if each not in self.letters:
                self.letters[each] = self.unique(self._letter(each), may_change_case=True)
        for each in dict.fromkeys(levels):
            self._level(each, is_moving=each in moving)
        for symbol, elasticity in linear.typed.items():
            self._typed(symbol, elasticity)
        for symbol, share in shares.items():
            self._share(symbol, share)

    def unique(self, letter: Letter, *, may_change_case: bool = False) -> Letter:
        """With as few primes as tell it apart. R beside r is easier to read than r'."""
        is_free = may_change_case and not letter.own and letter.head.isascii()
        heads = [letter.head, *[letter.head.swapcase()] * is_free]
        options = (letter._replace(head=head, primes=n) for n in count() for head in heads)
        found = next(each for each in options if not each.looks() & self._taken)
        self._taken |= found.looks()
        return found

    def position(self, share: sympy.Symbol) -> tuple[str, ...]:
        """A share's letter and what it is the share of, which shares of other wholes may match."""
        place = self.linear.coefficients[share].place
        assert place
        return self._kind(place), *self._below(place.part)

    def _kind(self, place: Place) -> str:
        """Costs in fixed proportions are a plain sum, but their shares are still cost shares."""
        owner = self.linear.owners.get(place.owner)
        is_cost = place.is_whole and owner is not None and owner.family in self.blocks
        is_cost = is_cost and self.titles.get(place.owner, "").startswith("Zero profit")
        return "θ" if is_cost else str(greek_unicode.get(place.kind, place.kind))

    def _typed(self, symbol: sympy.Symbol, elasticity: Coefficient) -> None:
        index = elasticity.level
        letter = self.letters[symbol] = self.unique(Letter("σ", self._below(index)))
        self.shown[symbol] = Named(letter.text(), letter.tex())
        meaning = f"{elasticity.meaning} in {self._whole(index, '')}, typed as a number"
        self.meanings[self.shown[symbol]] = elasticity.value, meaning

    def in_words(self, level: sympy.Expr) -> str:
        return f"“{self._described(level) if isinstance(level, Quantity) else level}”"

    def ratio(self, *levels: sympy.Expr) -> str:
        """What one hat or d over another stands for."""
        return ", over ".join(
            f"the {'relative ' * (not self.linear.is_zero(x))}change in {self.in_words(x)}"
            for x in levels
        )

    def _level(self, level: sympy.Expr, *, is_moving: bool) -> None:
        letter = self.letters[level]
        symbol = Named(letter.text(), letter.tex())
        meaning = f"{self._described(level)} [{level}]" if level.is_Symbol else str(level)
        self.meanings[symbol] = self.linear.level(level), meaning
        if level in self.linear.coefficients:
            self.shown[level] = symbol
        if is_moving:
            hat = letter.text("\N{COMBINING CIRCUMFLEX ACCENT}"), letter.tex(has_hat=True)
            looks = (f"d{symbol}", f"d{symbol.tex}") if self.linear.is_zero(level) else hat
            self.shown[self.linear.symbol(level)] = Change(*looks)

    def _share(self, symbol: sympy.Symbol, share: Coefficient) -> None:
        assert share.place
        kind, (_, part, name, is_whole) = self._kind(share.place), share.place
        owner = self.linear.owners.get(name)
        of, within = self._below(part), self._below(owner)
        below = [*within, *of] if kind == "λ" else [*of, *within]
        letter = self.unique(Letter(kind, list(dict.fromkeys(below))))
        self.shown[symbol] = Named(letter.text(), letter.tex())
        meaning = f"share of {self._called(part)} in {self._whole(owner, name)}"
        if not is_whole:
            meaning = f"the ratio {share.level}, in {self._whole(owner, name)}"
        self.meanings[self.shown[symbol]] = share.value, f"{meaning} [{symbol}]"

    def _letter(self, level: sympy.Expr) -> Letter:
        if not isinstance(level, Quantity):
            return Letter("z")
        name, labels = level.family, [self._tag(str(each)) for each in level.subscripts]
        if level.symbol:
            plain = re.sub(r"\\([A-Za-z]+)", lambda x: greek_unicode.get(x[1], x[0]), level.symbol)
            plain = re.sub("[{} ]", "", plain)
            return Letter(plain if re.fullmatch(r"[\w^']+", plain) else name, labels, level.symbol)
        head, *below = self._parts(name)
        return Letter(head, [*below, *labels])

    def _parts(self, name: str) -> list[str]:
        """The letter and the subscripts for a name, by what it is in the economy."""
        block, role, good = self._role(name)
        if name in self.markets and name.lower() in _PRICES:
            return [_PRICES[name.lower()]]
        if name in self.markets and name not in ("p", "w", "r"):
            return ["p", self._tag(name[1:] if re.fullmatch("P[A-Z]{1,2}|p[a-z]", name) else name)]
        if name in self.consumers:
            return ["I", *[self._tag(name)] * (len(self.consumers) > 1)]
        for kind, letter in (("industries", "N"), ("markups", "μ"), ("varieties", "V")):
            if name in (alike := getattr(self.model, kind, {})) and len(name) > 1:
                return [letter, *[self._tag(name)] * (len(alike) > 1)]
        if name in self.blocks and len(name) > 1:
            return ["Q", self._tag(name)]
        if role:
            goods = [self._tag(good)] if good in self.markets else []
            return [_ROLES[role], *goods, self._tag(block)]
        return self._by_words(name)

    def _by_words(self, name: str) -> list[str]:
        """The letter and the subscripts that a name's own words suggest."""
        first, *rest = said = [each for each in name.split("_") if each] or ["z"]
        if first in greek_unicode:
            return [greek_unicode[first], *map(self._tag, rest)]
        if said[-1] in _TAXES or (name in self.taxes and len(first) > 1):
            return ["t", *(self._tag(each) for each in said if each not in _TAXES)]
        if self.model.declarations[name].description.lower().startswith("elasticity of subst"):
            return ["σ", self._tag(name)]
        if "elasticity" in said:
            return ["η", *(self._tag(each) for each in said if each not in ("elasticity", "of"))]
        below = list(map(self._tag, rest))
        if len(first) == 2:
            return [*first, *below]
        return [_LETTERS.get(first.lower(), first[0]), *below]

    def _role(self, name: str) -> tuple[str, str, str]:
        """The block, the role and the good in a name that a sector or consumer generated."""
        found = _OF_BLOCK.fullmatch(name)
        return (found[1], found[2], found[3]) if found and found[1] in self.blocks else ("", "", "")

    def _tag(self, name: str) -> str:
        """A name as a subscript: the customary letter, or as few of its own as tell it apart."""
        if name.lower() in _SUBSCRIPTS or len(name) <= 2:
            return _SUBSCRIPTS.get(name.lower(), name)
        if name not in self._tags:
            taken = {*self._tags.values(), *_SUBSCRIPTS.values(), *self.markets, *self.blocks}
            starts = (name[:n] for n in (1, *range(3, len(name))) if not name.isupper())
            self._tags[name] = next((each for each in starts if each not in taken), name)
        return self._tags[name]

    def _below(self, quantity: Quantity | None) -> list[str]:
        if quantity is None:
            return []
        name, labels = quantity.family, [self._tag(str(each)) for each in quantity.subscripts]
        if name in self._inner:
            return ["N" + str(self._inner.index(name) + 1) * (len(self._inner) > 1), *labels]
        return labels or [self._tag(self._role(name)[0] or name)]

    def _described(self, quantity: Quantity) -> str:
        said = self.model.declarations[quantity.family].description
        return _labelled(said or quantity.family, quantity)

    def _called(self, part: Quantity | None) -> str:
        if part is None:
            return "the rest"
        if part.family in self._inner:
            said = self._described(part).removeprefix("Unit cost of ").replace("_", " ")
            return f"the nest {self._below(part)[0]} ({said})"
        return _labelled((self._role(part.family)[0] or part.family).replace("_", " "), part)

    def _whole(self, owner: Quantity | None, name: str) -> str:
        if owner is None or name in self.titles:
            return f"“{self.titles[name]}”" if name in self.titles else "the result"
        block, role, _ = self._role(owner.family)
        if owner.family in self._inner:
            return self._called(owner)
        if role in ("cost", "revenue"):
            total = "spending" if block in self.consumers else role
            return _labelled(f"the {total} of {block.replace('_', ' ')}", owner)
        return f"“{self._described(owner)}”"


def _labelled(said: str, quantity: Quantity) -> str:
    return f"{said} ({', '.join(map(str, quantity.subscripts))})" if quantity.subscripts else said
