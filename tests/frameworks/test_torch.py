"""Audits of real PyTorch code. `nox -s frameworks` installs what they need."""

import re

import pytest

import zoverify as zv
from zoverify.cli import main
from zoverify.core.inputs import InputError
from zoverify.testing import checks

torch = pytest.importorskip("torch")
DTYPES = [torch.float64, torch.float32, torch.float16, torch.bfloat16]


class InPlace:
    """Keeps no direction, but draws it again from a seed each time that it is needed."""

    scale = 1.0

    def __init__(self, params, lr, mu):
        self.params, self.lr, self.mu = params, lr, mu

    def directions(self, seed):
        own = torch.Generator().manual_seed(seed)
        return [torch.randn(p.shape, generator=own, dtype=p.dtype) for p in self.params]

    def move(self, seed, size):
        for p, u in zip(self.params, self.directions(seed), strict=True):
            p.add_(u, alpha=size)

    def slope(self, seed, closure):
        self.move(seed, self.mu)
        ahead = closure()
        self.move(seed, -2 * self.mu)
        behind = closure(False)
        self.move(seed, self.mu)
        return float(ahead - behind) / (2 * self.mu)

    @torch.no_grad()
    def step(self, closure):
        seed = int(torch.randint(2**62, ()))
        self.move(seed, -self.lr * self.scale * self.slope(seed, closure))


class Restoring(InPlace):
    def slope(self, seed, closure):
        saved, values = [p.clone() for p in self.params], []
        for sign in (1, -1):
            self.move(seed, sign * self.mu)
            values.append(closure())
            for p, old in zip(self.params, saved, strict=True):
                p.copy_(old)
        return float(values[0] - values[1]) / (2 * self.mu)


class OneSeedForEachTensor(InPlace):
    def directions(self, seed):
        return [torch.randn(p.shape, generator=torch.manual_seed(seed)) for p in self.params]


class TooLong(InPlace):
    scale = 1.01


class NotBack(InPlace):
    def slope(self, seed, closure):
        slope = super().slope(seed, closure)
        self.move(seed, -self.mu)
        return slope


class AnotherSeed(InPlace):
    def slope(self, seed, closure):
        return super().slope(seed + 1, closure)


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
def test_weights_that_are_restored_pass_in_every_type(dtype):
    before = torch.get_rng_state()
    report = zv.audit_torch(Restoring, dtype=dtype)
    assert report.passed, report
    assert report.calls <= 3000
    assert not report.notes
    assert torch.equal(torch.get_rng_state(), before)


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
def test_drift_is_judged_against_the_perturbation(dtype):
    report = zv.audit_torch(InPlace, like="gaussian-central", dtype=dtype)
    if dtype.itemsize > 2:
        assert report.passed, report
        assert "within rounding" in report.notes[0]
    else:
        (failure,) = report.failures
        assert "do not come back" in failure.diagnosis
        zoverify = zv  # noqa: F841
        assert eval(failure.replay).failures == [failure]


@pytest.mark.parametrize(
    ("make", "diagnosis"),
    [
        (OneSeedForEachTensor, "are equal: entry .+ of tensor . and entry .+ of tensor"),
        (TooLong, r"1\.01 × the gradient"),
        (NotBack, "drift by 100%"),
        (AnotherSeed, "not along the direction tried"),
        (lambda params, lr, mu: torch.optim.SGD(params, lr), "always zero|cannot be read"),
    ],
)
def test_a_fault_is_named(make, diagnosis):
    report = zv.audit_torch(make)
    assert re.search(diagnosis, report.failures[0].diagnosis), report


@checks(Restoring, like="gaussian-central", dtype=torch.bfloat16, max_calls=500)
def test_the_decorator(check):
    check()


def test_the_command(tmp_path):
    options = ["--like", "gaussian-central", "--max-calls", "500", "--out", str(tmp_path)]
    statuses = [
        main(["audit", f"{__file__}:InPlace", "--dtype", dtype, *options])
        for dtype in ("float32", "float16")
    ]
    assert statuses == [0, 1]


def test_a_type_that_is_not_floating_is_refused():
    with pytest.raises(InputError, match="dtype must be"):
        zv.audit_torch(InPlace, dtype=torch.int8)
