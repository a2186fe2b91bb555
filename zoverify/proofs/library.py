"""Finds the papers' proofs by name. Each lies in the package ``proofs`` of its paper.

That package says in ``MISSING`` what each statement without a whole proof lacks, and in ``SLIPS``
where the paper's own proof does not check.
"""

import importlib
import pkgutil
from functools import cache
from types import ModuleType
from typing import Literal, NamedTuple

import bounds
from bounds.catalogue import paper_of
from zoverify.core.inputs import among
from zoverify.proofs.kernel.rules import Proof, Use
from zoverify.proofs.text import steps_of

SlipGrade = Literal["gap", "slip"]
SLIP_GRADES: dict[SlipGrade, str] = {
    "gap": "the statement needs another argument than the paper's",
    "slip": "the paper's argument works once a step is mended",
}


class Slip(NamedTuple):
    """A step of a paper's proof that does not check, though no case refutes the statement."""

    grade: SlipGrade
    text: str


def _package(statement_id: str) -> ModuleType:
    return importlib.import_module(f"zoverify.papers.{paper_of(statement_id)}.proofs")


@cache
def _in_package(package: ModuleType) -> list[Proof]:
    names = sorted(m.name for m in pkgutil.iter_modules(package.__path__, f"{package.__name__}."))
    modules = map(importlib.import_module, names)
    return list(dict.fromkeys(p for module in modules for p in among(vars(module).values(), Proof)))


def proofs_of(statement_id: str) -> list[Proof]:
    """Return the proofs of the claims of one of the papers' statements."""
    statement = bounds.get(statement_id)
    return [p for p in _in_package(_package(statement_id)) if p.theorem.statement is statement]


def missing(statement_id: str) -> str:
    """Say what a statement lacks for a proof."""
    return str(_package(statement_id).MISSING.get(statement_id.partition(".")[2], ""))


def slip(statement_id: str) -> Slip | None:
    """Return the step of the paper's proof that does not check, if one is known."""
    found: Slip | None = _package(statement_id).SLIPS.get(statement_id.partition(".")[2])
    return found


def lemmas_of(proof: Proof) -> list[Use]:
    """Return the steps in which a proof uses other theorems."""
    return [step for step in steps_of(proof.step) if isinstance(step, Use)]


def _is_whole(proof: Proof) -> bool:
    return all(isinstance(u.lemma, Proof) and _is_whole(u.lemma) for u in lemmas_of(proof))


@cache
def has_proof(statement_id: str) -> bool:
    """Tell whether every claim has a proof that rests on nothing unproved, unchecked."""
    statement, proofs = bounds.get(statement_id), proofs_of(statement_id)
    claims = {statement.claim(proof.theorem.claim).name for proof in proofs}
    return len(claims) == len(statement.claims) and all(map(_is_whole, proofs))
