"""A second line of defence: every step of every proof is true of numbers."""

import numpy as np
import pytest

import bounds
from tests.proofs.instances import fails, instances, steps_that_apply
from zoverify.proofs import le, library, text
from zoverify.proofs.kernel import rules

TRUE = [s.id for s in bounds.statements() if not s.false_as_printed]
PROVED = [id_ for id_ in TRUE if library.proofs_of(id_)]


def evaluated(statement_id, count):
    """Hold each proof to some instances, and return how many of all steps were evaluated."""
    seen, every = set(), set()
    for proof in library.proofs_of(statement_id):
        every |= set(text.steps_of(proof.step))
        with np.errstate(all="ignore"):
            found = list(instances(proof, count))
            assert found, "no function and values meet the hypotheses"
            for models in found:
                for step in steps_that_apply(models, proof.step):
                    assert not fails(models, step.says), text.relation(step.says)
                    seen.add(step)
    return len(seen), len(every)


@pytest.mark.parametrize("statement_id", PROVED[::6])
def test_the_steps_of_some_proofs(statement_id):
    assert evaluated(statement_id, 1)[0] > 0


@pytest.mark.study
@pytest.mark.parametrize("statement_id", PROVED)
def test_the_steps_of_every_proof(statement_id):
    print(statement_id, "steps evaluated: {} of {}".format(*evaluated(statement_id, 4)))


def test_a_step_that_is_turned_round_is_false_of_numbers():
    (proof,) = library.proofs_of("nesterov2011.thm8.convex")
    with np.errstate(all="ignore"):
        (models,) = instances(proof, 1)
        steps = steps_that_apply(models, proof.step)
        turned = {type(s) for s in steps if fails(models, le(s.says.right, s.says.left))}
    assert turned >= {rules.Follows, rules.Averaged, rules.Summed, rules.At}
