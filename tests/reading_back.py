"""Printed formulas, read back as a reader of mathematics would, and evaluated."""

import re

import numpy as np
import sympy

import walras
from walras.numerics.compiler.evaluation import Evaluation, Program
from walras.numerics.compiler.lowering import Lowering
from walras.numerics.language.expressions import Subscripted, Total, free_indices
from walras.numerics.language.nests import Share
from walras.numerics.language.sets import Index, shape_of, subscript_latex

RELATIONS = {
    r"\geq": sympy.Ge,
    r"\leq": sympy.Le,
    r"\neq": sympy.Ne,
    ">": sympy.Gt,
    "<": sympy.Lt,
    "=": sympy.Eq,
}
ENDS = ("+", "-", "}", "]", ",", "&", r"\right", r"\mid", r"\\", r"\end", r"\quad", *RELATIONS)
ENDS += (r"\wedge", r"\vee")


def by_look(things, shown):
    """Each symbol under its printed form, the longest first. No two may look alike."""
    table = {shown(each): each for each in things}
    assert len(table) == len(things), things
    return dict(sorted(table.items(), key=lambda pair: -len(pair[0])))


def is_one_factor(latex):
    depth = 0
    for token in re.findall(r"\\left.|\\right.|[_^][^{]|\\[A-Za-z]+|\\?.", latex):
        depth += token.startswith(("{", r"\left")) - token.startswith(("}", r"\right"))
        if depth == 0 and token in ("+", "-", "/", r"\cdot", r"\times"):
            return False
    return not latex[0].isdigit()


def from_text(text, original):
    """Both sides of a printed relation, or the one expression. `original` lends its symbols."""
    symbols = by_look(original.atoms(Subscripted), str)
    indices = by_look(original.atoms(Index), str)
    names = {f"s{n}": each for n, each in enumerate([*symbols.values(), *indices.values()])}
    name_of = {each: name for name, each in names.items()}

    def listed(match):
        return ", ".join(name_of[indices[name]] for name in re.split("[, ]+", match))

    known = "|".join(map(re.escape, [*symbols, *indices])) or "(?!)"

    def coded(match):
        if match[1]:
            return f"over=[{listed(match[1])}]"
        return name_of[symbols.get(match[0]) or indices[match[0]]]

    text = re.sub(rf"over=([^)]+)|(?<![\w.])(?:{known})(?![\w'(\[])", coded, text)
    own = {"total": walras.total, "ces": walras.ces, "cet": walras.cet, "share": Share}
    space = {**vars(sympy), **own, **names}
    read = [sympy.sympify(side, locals=space) for side in text.split(" = ")]
    return list(read[0].args) if read[0].is_Relational else read


class FromLatex:
    """A sum or a product sign reaches to the end of its term."""

    def __init__(self, latex, original, printer):
        self.text, self.at = latex, 0
        self.symbols = by_look(original.atoms(Subscripted), printer.doprint)
        self.indices = by_look(original.atoms(Index), subscript_latex)
        self.bound, self.shares = [], [[]]
        assert all(map(is_one_factor, self.symbols)), self.symbols

    def sides(self):
        found = [self.sum()]
        if self.take(*RELATIONS):
            found.append(self.sum())
        assert self.rest() == "" or self.rest().startswith(r"\quad"), self.rest()
        return found

    def rest(self):
        self.at = re.compile(r"(\s|\\[,:!])*").match(self.text, self.at).end()
        return self.text[self.at :]

    def take(self, *options):
        rest = self.rest()
        found = next((each for each in options if rest.startswith(each)), "")
        self.at += len(found)
        return found

    def until(self, closing, read=None):
        inside = (read or self.sum)()
        assert self.take(closing), self.rest()
        return inside

    def group(self):
        assert self.take("{"), self.rest()
        return self.until("}")

    def sum(self):
        terms = [-self.term() if self.take("-") else self.term()]
        while sign := self.take("+", "-"):
            terms.append(self.term() if sign == "+" else -self.term())
        return terms[0] if len(terms) == 1 else sympy.Add(*terms)

    def term(self):
        factors = [self.factor()]
        while self.rest() and not self.rest().startswith(ENDS):
            self.take(r"\cdot")
            factors.append(self.factor())
        return factors[0] if len(factors) == 1 else sympy.Mul(*factors)

    def factor(self):
        if sign := self.take(r"\sum_{", r"\prod_{"):
            over = self.until(
                "}", lambda: self.listed(lambda: self.indices[self.take(*self.indices)])
            )
            self.bound.append(over)
            body = self.term()
            self.bound.pop()
            if "sum" in sign:
                return Total(body, *over)
            return sympy.exp(Total(sympy.log(body), *over))
        base = self.primary()
        power = base ** self.group() if self.take("^") else base
        assert not self.rest().startswith(("^", "_")), self.rest()
        return power

    def listed(self, read):
        found = [read()]
        while self.take(","):
            found.append(read())
        return found

    def primary(self):
        rest = self.rest()
        symbol = next((each for each in self.symbols if rest.startswith(each)), "")
        if symbol and not (symbol[-1].isalpha() and rest[len(symbol) :].startswith(("\\!", "_"))):
            return self.symbols[self.take(symbol)]
        if number := re.match(r"\d+(\.\d+)?", rest):
            return sympy.Rational(self.take(number[0]))
        if self.take(r"\theta\!\left["):
            return self.share()
        if self.take(r"\mathbf{1}\left["):
            return self.until(r"\right]", self.condition)
        if self.take(r"\left("):
            return self.bracket()
        if self.take(r"\left["):
            return self.until(r"\right]")
        if self.take(r"\left|"):
            return abs(self.until(r"\right|"))
        if self.take(r"\frac"):
            return self.group() / self.group()
        if self.take(r"\sqrt"):
            degree = self.until("]") if self.take("[") else sympy.Integer(2)
            return self.group() ** (1 / degree)
        if self.take(r"\log"):
            return sympy.log(self.group())
        if self.take("e^"):
            return sympy.exp(self.group())
        if kind := self.take(r"\max\left(", r"\min\left("):
            parts = self.until(r"\right)", lambda: self.listed(self.sum))
            return (sympy.Max if "max" in kind else sympy.Min)(*parts)
        if self.take(r"\begin{cases}"):
            return self.until(r"\end{cases}", self.cases)
        return self.group()

    def share(self):
        flow = self.sum()
        if self.take(r"\mid"):
            return Share(flow, self.until(r"\right]"))
        assert self.take(r"\right]")
        whole = sympy.Dummy()
        self.shares[-1].append((whole, Total(flow, *self.bound[-1]) if self.bound else flow))
        return Share(flow, whole)

    def bracket(self):
        """The shares that stand in one bracket make up one nest."""
        outer, self.bound = self.bound, []
        self.shares.append([])
        inside = self.until(r"\right)")
        self.bound, shares = outer, self.shares.pop()
        whole = sympy.Add(*(flow for _, flow in shares))
        return inside.xreplace({mark: whole for mark, _ in shares})

    def cases(self):
        pieces = []
        while not pieces or self.take(r"\\"):
            value = self.until("&")
            pieces.append((value, True if self.take(r"\text{otherwise}") else self.condition()))
        return sympy.Piecewise(*pieces)

    def condition(self):
        self.take(r"\text{for}")
        left, kind, right = self.sum(), RELATIONS[self.take(*RELATIONS)], self.sum()
        if joint := self.take(r"\wedge", r"\vee"):
            return (sympy.Or if "vee" in joint else sympy.And)(kind(left, right), self.condition())
        return kind(left, right)


class Point:
    """Random values for each of a model's names, its definitions too, so that none is 0 or 1."""

    def __init__(self, model, seed=0):
        random = np.random.default_rng(seed)
        plain = walras.Model()
        for name, each in model.declarations.items():
            plain.variable(name, *each.indices)
        self.lowering = Lowering(plain)
        self.values = Evaluation(self.lowering.tape).extended(
            {
                node: np.array(random.uniform(0.3, 0.8, shape_of(plain[name].domain)))
                for name, node in self.lowering.inputs.items()
            }
        )

    def compare(self, read, computed):
        """Asserts that the two agree, and says whether there was any finite number to compare."""
        tape, over = self.lowering.tape, free_indices(sympy.Tuple(read, computed))
        nodes = [tape.laid_out(self.lowering.node(each), over) for each in (read, computed)]
        ours, theirs = map(np.ravel, self.values.extended({}).outputs(Program(tape, nodes)))
        finite = np.isfinite(theirs)
        assert np.allclose(ours[finite], theirs[finite], rtol=1e-7, atol=1e-10), (read, computed)
        return finite.any()
