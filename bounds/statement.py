"""A lemma or theorem as data."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import mpmath
import sympy as sp

from bounds import numeric
from bounds.errata import Erratum
from bounds.hypotheses import Hypothesis, Trait, UnmetHypothesisError, as_hypotheses, unmet
from bounds.notation import Notation, Units
from bounds.terms import Term, terms_of, written_out

Relation = Literal["<=", "<", ">=", ">", "=="]
PRINTED = ".printed"
_LATEX = {"<=": r"\leq", "<": "<", ">=": r"\geq", ">": ">", "==": "="}


@dataclass(frozen=True, eq=False)
class Claim:
    """One inequality or identity: `quantity` `relation` `expression`.

    Parameters
    ----------
    quantity
        The left side in LaTeX. It is what an experiment measures.
    relation
        One of ``<=``, ``<``, ``>=``, ``>`` and ``==``.
    expression
        The right side.
    units
        How the quantity scales with the function's values and lengths, if declared.
    name
        Tells the claims of one statement apart.
    hypotheses
        What this claim needs beyond the statement's own hypotheses.
    homogeneous
        False if the expression, as the paper prints it, does not scale by `units`.
    where
        Named constants that `expression` uses, which may use one another. They are substituted
        for evaluation, and printed after the short form.
    """

    quantity: str
    relation: Relation
    expression: sp.Expr
    units: Units | None = None
    name: str = ""
    hypotheses: Sequence[Hypothesis | sp.Rel] = ()
    homogeneous: bool = True
    where: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    shown: sp.Expr = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if self.relation not in _LATEX:
            raise ValueError(f"a relation is one of {', '.join(_LATEX)}, not {self.relation!r}")
        shown = sp.sympify(self.expression, strict=True)
        expanded = written_out(shown, self.where)
        object.__setattr__(self, "shown", shown)
        object.__setattr__(self, "expression", expanded)
        object.__setattr__(self, "hypotheses", as_hypotheses(self.hypotheses))

    @property
    def terms(self) -> tuple[Term, ...]:
        """The added terms of an upper bound, if it has several."""
        return terms_of(self.shown, tuple(self.where.items())) if "<" in self.relation else ()


@dataclass(frozen=True, eq=False)
class Statement:
    """A lemma or theorem: its claims, and the hypotheses under which it makes them.

    Parameters
    ----------
    id
        Dotted name. One that ends in ``.printed`` is expected to be false.
    about
        A few words on its subject.
    claims
        Most statements make one. The first is the default wherever a claim is named.
    hypotheses
        Traits, and sympy relations such as ``n >= 8``.
    where
        Its place in the paper.
    parameters
        The steps, budgets and so on that it prescribes. A formula may use other parameters.
    notation
        The meaning of its symbols.
    note
        How the encoding reads the paper, or for a ``.printed`` form what is wrong.
    correction
        For a ``.printed`` form, the change that repairs it.
    degenerate
        Relations such as ``Eq(N, 0)``, under which the two sides may meet for a trivial reason.
        Such points are checked, but do not make a bound tight.
    stand_in
        For a rate whose prescribed budget no real run can afford, the evidence that stands in.
    erratum
        For a ``.printed`` form, the defect that it shows.
    """

    id: str
    about: str
    claims: Sequence[Claim]
    hypotheses: Sequence[Hypothesis | sp.Rel] = ()
    where: str = ""
    parameters: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    notation: Notation = field(default_factory=Notation)
    note: str = ""
    correction: str = ""
    degenerate: Sequence[sp.Rel] = ()
    stand_in: str = ""
    erratum: Erratum | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.claims, Sequence):
            raise TypeError(f"the claims of {self.id} must be a list, as in [Claim(...)]")
        if not self.claims or len({claim.name for claim in self.claims}) < len(self.claims):
            raise ValueError(f"{self.id} needs at least one claim, and a distinct name for each")
        object.__setattr__(self, "hypotheses", as_hypotheses(self.hypotheses))

    @property
    def false_as_printed(self) -> bool:
        """Whether this is the ``.printed`` form of an erratum."""
        return self.id.endswith(PRINTED)

    @property
    def expected(self) -> Literal["holds", "violated"]:
        """The verdict that it should get."""
        return "violated" if self.false_as_printed else "holds"

    @property
    def expression(self) -> sp.Expr:
        """The right side of the first claim."""
        return self.claims[0].expression

    @property
    def symbols(self) -> list[sp.Symbol]:
        """Every symbol in the claims, conditions and parameters, sorted by name."""
        hypotheses = [h for claim in self.claims for h in self.hypotheses_of(claim.name)]
        return numeric.symbols_of(
            *(claim.expression for claim in self.claims),
            *(h.relation for h in hypotheses if not isinstance(h, Trait)),
            *self.parameters,
            *self.parameters.values(),
        )

    def claim(self, name: str = "") -> Claim:
        """Return the claim with this name, or the first."""
        for claim in self.claims:
            if not name or claim.name == name:
                return claim
        known = ", ".join(repr(claim.name) for claim in self.claims)
        raise ValueError(f"{self.id} has no claim {name!r}; it has {known}")

    def hypotheses_of(self, claim: str = "") -> tuple[Hypothesis, ...]:
        """Return the statement's hypotheses, then those of one claim."""
        return (*self.hypotheses, *self.claim(claim).hypotheses)

    def admits(self, traits: Collection[Trait], claim: str = "") -> bool:
        """Tell whether a case with these traits is in the class that a claim is about."""
        return all(h in traits for h in self.hypotheses_of(claim) if isinstance(h, Trait))

    def evaluate(self, claim: str = "", /, **values: float) -> float:
        """Return the right side of a claim as a float; see `evaluate_mp`."""
        return float(self.evaluate_mp(claim, digits=numeric.DIGITS, **values))

    def evaluate_mp(
        self, claim: str = "", /, *, digits: int = numeric.DIGITS, **values: float
    ) -> mpmath.mpf:
        """Return the right side of a claim in mpmath, given its symbols by name.

        Raises
        ------
        UnmetHypothesisError
            If the values break a condition. The class of the function is taken on trust.
        """
        return self._evaluate(self.claim(claim).expression, claim, values, digits)

    def prescribe(self, parameter: str, /, **values: float) -> float:
        """Return the value that the statement prescribes for a parameter.

        Other parameters in its formula are prescribed in turn, unless `values` gives them.
        """
        formulas = {symbol.name: formula for symbol, formula in self.parameters.items()}
        if parameter not in formulas:
            raise ValueError(f"{self.id} does not prescribe {parameter}")
        formula = formulas[parameter]
        for symbol in numeric.symbols_of(formula):
            if symbol.name in formulas and symbol.name not in values:
                values[symbol.name] = self.prescribe(symbol.name, **values)
        return float(self._evaluate(formula, "", values, numeric.DIGITS))

    def latex(self, claim: str = "") -> str:
        """Typeset a claim."""
        chosen, latex = self.claim(claim), self.notation.latex
        constants = [f"{latex(name)} = {latex(value)}" for name, value in chosen.where.items()]
        relation = f"{chosen.quantity} {_LATEX[chosen.relation]} {latex(chosen.shown)}"
        return r", \quad ".join([relation, *constants])

    def as_printed(
        self,
        note: str,
        correction: str,
        *,
        claims: Sequence[Claim] | None = None,
        hypotheses: Iterable[Hypothesis | sp.Rel] | None = None,
        parameters: Mapping[sp.Symbol, sp.Expr] | None = None,
        erratum: Erratum | None = None,
    ) -> "Statement":
        """Return the false form that the paper prints, given the parts in which it differs."""
        return replace(
            self,
            id=self.id + PRINTED,
            note=note,
            correction=correction,
            erratum=erratum,
            claims=self.claims if claims is None else claims,
            hypotheses=self.hypotheses if hypotheses is None else tuple(hypotheses),
            parameters=self.parameters if parameters is None else parameters,
        )

    def _evaluate(
        self, expression: sp.Expr, claim: str, values: Mapping[str, float], digits: int
    ) -> mpmath.mpf:
        decidable = [
            h
            for h in self.hypotheses_of(claim)
            if not isinstance(h, Trait) and all(s.name in values for s in h.relation.free_symbols)
        ]
        symbols = expression.free_symbols
        if failed := unmet(decidable, symbols, values, (), lambda e: numeric.evaluate(e, values)):
            raise UnmetHypothesisError(f"{self.id} needs {failed}")
        return numeric.evaluate(expression, values, digits)
