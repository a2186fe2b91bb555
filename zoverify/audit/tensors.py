"""The audit of a PyTorch optimiser, whose update is read as −lr times an estimate.

PyTorch is no dependency: it is imported only when such an audit is asked for.
"""

import importlib
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from zoverify.audit.calling import CodeError, outputs
from zoverify.audit.checklist import Audit, Check
from zoverify.audit.estimators import checks
from zoverify.audit.estimators.formulas import FORMULAS
from zoverify.audit.estimators.reading import Reader
from zoverify.audit.estimators.sites import Bench, case
from zoverify.audit.judging import HARMLESS_DRIFT, Judge, diagnosed, invariant
from zoverify.audit.objective import Function
from zoverify.audit.subject import Subject
from zoverify.core.arrays import Array, Shape, norm
from zoverify.core.inputs import InputError, require_choice
from zoverify.core.random import generator, normal
from zoverify.evidence.axes import Parameters
from zoverify.harness.results import Finding

# Equal shapes show a seed that two tensors share.
_SHAPES: tuple[Shape, ...] = ((4, 4), (4, 4), (8,), (8,), (2, 2, 3), (3,), (1,))
# With a μ as large as the weights, even half precision shows the directions.
_SIMPLEST, _WIDE = case("linear", 64, 0.25), case("ellipsoid", 64, 0.3)
# The μ that fine-tuning commonly takes, on weights of about 1.
_USUAL = case("linear", 64, 1e-3)
_LEAST_LR = 0.5


def _torch() -> Any:
    try:
        return importlib.import_module("torch")
    except ImportError:
        raise InputError("audit_torch needs PyTorch: pip install torch") from None


def dtype_of(given: object) -> Any:
    """Return a floating type of PyTorch, given itself, its name, or None for float32."""
    torch = _torch()
    dtype = getattr(torch, str(given or "float32").removeprefix("torch."), None)
    if dtype not in (torch.float64, torch.float32, torch.float16, torch.bfloat16):
        raise InputError(f"dtype must be float64, float32, float16 or bfloat16, not {given!r}")
    return dtype


def _shapes(n: int) -> Iterator[Shape]:
    for shape in itertools.cycle(_SHAPES):
        if n <= 0:
            return
        yield shape if math.prod(shape) <= n else (n,)
        n -= math.prod(shape)


class _Model:
    """Parameters with n entries in all, and an optimiser of them."""

    def __init__(self, make: Callable[..., Any], dtype: Any, n: int, lr: float, mu: float) -> None:
        torch = self._torch = _torch()
        self._params = [torch.nn.Parameter(torch.zeros(s, dtype=dtype)) for s in _shapes(n)]
        self._loss_type = torch.promote_types(dtype, torch.float32)
        self._optimiser = make(list(self._params), lr, mu)

    def weights(self) -> Array:
        return np.concatenate([p.detach().double().numpy().ravel() for p in self._params])

    def step(self, f: Function, x: Array) -> tuple[Array, Array]:
        """Make one step from x, and return the weights before and after it."""
        sizes = [p.numel() for p in self._params]
        for p, part in zip(self._params, self._torch.tensor(x).split(sizes), strict=True):
            p.data.copy_(part.view(p.shape))
        before = self.weights()

        def closure(*_: object, **__: object) -> Any:
            return self._torch.tensor(f(self.weights()), dtype=self._loss_type)

        self._optimiser.step(closure)
        return before, self.weights()


@dataclass(frozen=True)
class TorchSubject(Subject):
    """The code is ``make(params, lr, mu)``, and each case gets an optimiser of its own."""

    dtype: Any = None

    @property
    def options(self) -> Mapping[str, object]:
        """The arguments that repeat this audit."""
        return {**super().options, "dtype": str(self.dtype).removeprefix("torch.")}

    @property
    def precision(self) -> float:
        """The machine epsilon of the weights, or of single precision if that is coarser."""
        return max(super().precision, float(_torch().finfo(self.dtype).eps))

    def slop(self, blur: float) -> float:
        """An estimate is read from the weights, so it has their error."""
        return blur / _LEAST_LR

    def entry_name(self, n: int, index: int) -> str:
        """Name an entry by its tensor."""
        sizes = [math.prod(shape) for shape in _shapes(n)]
        tensor = int(np.searchsorted(np.cumsum(sizes), index, "right"))
        return f"entry {index - sum(sizes[:tensor])} of tensor {tensor}"

    def instance(self) -> Callable[..., Array]:
        """Return one optimiser as an estimator. Cases differ in its lr, which goes with μ."""
        made: list[_Model] = []

        def estimator(f: Function, x: Array, mu: float, _rng: Generator) -> Array:
            lr = _LEAST_LR + 5 * mu
            if not made:
                made.append(_Model(self.code, self.dtype, len(x), lr, mu))
            before, after = made[0].step(f, x)
            return (before - after) / lr

        return estimator


def _weights(bench: Bench, subject: TorchSubject, at: Parameters, _: Judge) -> Iterator[Finding]:
    """With an lr too small to move them, the weights must end a step where they began it."""
    n, mu, seed = int(at["n"]), float(at["mu"]), subject.seed_of(at)
    made: list[_Model] = []
    tried: list[Array] = []
    reaches: list[float] = []

    def loss(weights: Array) -> float:
        tried.append(weights)
        return float(weights.sum() / n**0.5)

    def drift(x: Array, _rng: Generator) -> Array:
        bench.meter.charge()
        made[:] = made or [_Model(subject.code, subject.dtype, n, 1e-30, mu)]
        tried.clear()
        before, after = made[0].step(loss, x)
        reaches.extend(float(norm(point - before)) for point in tried)
        return after - before

    x = normal(generator(seed), (n,))
    left = float(norm(outputs(drift, x, subject.count(16), seed, 0)).mean())
    if not reaches:
        raise CodeError("never calls its closure")
    share = left / (float(np.mean([reach for reach in reaches if reach] or [mu])))
    if 0 < share <= HARMLESS_DRIFT:
        bench.notes.add("the weights are perturbed in place, and come back to within rounding")
    yield diagnosed(
        invariant("the drift, as a share of the perturbation", share, "<=", HARMLESS_DRIFT),
        lambda: (
            f"the weights do not come back: in {subject.options['dtype']} they drift by "
            f"{share:.0%} of the perturbation at each step"
        ),
    )


def torch_audit(subject: TorchSubject) -> Audit:
    """Return the audit of a PyTorch optimiser."""
    require_choice("kind of estimator", subject.like, FORMULAS)
    others = ("stochastic", "vectorized", "fresh", "difference", "returns", "interface")
    subject.refuse(others, "does not apply to a PyTorch optimiser")
    bench = Bench(subject, _SIMPLEST, _WIDE)
    formula, in_turn = FORMULAS[str(subject.like)], [case("ellipsoid", 7, 0.25)]
    lawful = in_turn if formula.law == "cyclic" else [_WIDE]
    reader = Reader(bench, formula, lawful)
    cases = [_SIMPLEST, *[_USUAL] * (subject.precision < 1e-6), _WIDE]
    about = "a step leaves no part of its perturbation in the weights"
    every = [
        checks.calls(bench, cases),
        Check("weights", about, [_USUAL], partial(_weights, bench, subject)),
        checks.of_the_mean(reader, cases, averaged=False),
        *checks.of_directions(reader, lawful),
    ]
    return Audit("audit_torch", subject, every, bench.meter, bench.notes)
