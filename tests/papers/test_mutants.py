"""The checks must catch faulty estimators, methods and bounds. `nox -s power` runs the study."""

import importlib

import pytest

import bounds
from bounds.catalogue import paper_keys
from zoverify.problems.families import family

MUTANTS = [
    pytest.param(mutant, id=f"{key}: {mutant.name}")
    for key in paper_keys()
    if importlib.util.find_spec(f"tests.papers.{key}.mutants")
    for mutant in importlib.import_module(f"tests.papers.{key}.mutants").MUTANTS
]


@pytest.mark.parametrize("mutant", MUTANTS)
def test_the_fault_still_fits_the_code(mutant):
    with mutant.fault():
        assert all(bounds.statements(target) for target in mutant.targets)


@pytest.mark.study
@pytest.mark.usefixtures("without_proofs")
@pytest.mark.parametrize("mutant", MUTANTS)
def test_the_checks_catch_it(mutant, verified):
    try:
        with mutant.fault():
            results = verified(*mutant.targets).values()
    finally:
        family.cache_clear()
    caught = [
        result for result in results if (result.expected, result.verdict) == ("holds", "violated")
    ]
    print(
        mutant.name, "->", [(result.id, str(result.verdict), result.message) for result in caught]
    )
    assert bool(caught) == (not mutant.survives)
