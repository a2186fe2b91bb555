"""Runs a certificate's own recursion beside the real code, on the code's draws and answers.

Each estimate is formed as the certificate defines it, from calls that must be at the very points
which the recursion names. So nothing between the code and the recursion is taken on trust.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from zoverify.certificates.description import Estimate, Stage
from zoverify.certificates.forms import Direction, Made, Step
from zoverify.certificates.reduction import Reduced
from zoverify.classes.laws import LAWS
from zoverify.core.arrays import Array
from zoverify.program.recording import Recording
from zoverify.program.replay import Follower, in_lock_step

_EPSILON = float(np.finfo(float).eps)


def _direction(follower: Follower, own: Direction) -> Array:
    drawn = follower.drawn(*own.draw, follower.recording.x0.shape)
    if own.law == "sphere":
        return np.asarray(drawn / np.linalg.norm(drawn, axis=-1, keepdims=True))
    if own.law == "gaussian":
        return drawn
    positive = drawn < 0.5 if own.draw.stream == "uniform" else drawn > 0
    return np.where(positive, 1.0, -1.0)


def _estimate(follower: Follower, estimate: Estimate, made: Made, x: Array) -> Array:
    """Return an estimate at x along one direction, or NaN if the code asked elsewhere."""
    u = 0 * x if made.source.direction is None else _direction(follower, made.source.direction)
    found = []
    for call, side in made.source.calls:
        asked = follower.asked(call.place)
        points = follower.point(asked, call.point) if asked else np.nan * x[None]
        counted = estimate.samples == (len(points) if asked and asked.iteration is None else 1)
        if asked is None or not counted or not follower.agree(x + side * estimate.mu * u, points):
            follower.complaint = "asks f about another point"
            return np.nan * x
        found.append((side, points[0], follower.answer(asked, call.point), asked))
    (side, point, value, asked), (other_side, other_point, other_value, _) = found[0], found[-1]
    if estimate.law == "gradient":
        return value
    if estimate.mu:
        length = (side - other_side) * estimate.mu
        room = 1e-6 * np.abs(length * u).max() + 8 * _EPSILON * np.abs(point).max()
        fits = np.abs(point - other_point - length * u).max() <= room
        quotient = (value - other_value) / length if fits else np.nan * value
    elif asked.op == "gradients":
        quotient = (value * u).sum(axis=-1, keepdims=True)
    else:
        along = follower.point(asked, -1)[0]
        quotient = (
            value * (u * u).sum(axis=-1, keepdims=True) / (along * u).sum(axis=-1, keepdims=True)
        )
    return np.asarray(LAWS[estimate.law].scale(x.shape[-1]) * quotient * u)


def _combined(row: Sequence[float], vectors: Sequence[Array | None], start: Array) -> Array:
    for factor, vector in zip(row, vectors, strict=True):
        if factor:
            start = start + factor * (np.nan if vector is None else vector)
    return start


def _points(
    follower: Follower,
    stage: Stage,
    members: list[list[Made]],
    old: list[Array],
    vectors: list[Array | None],
) -> list[Array]:
    """Return the points of a stage, and fill in its estimates at the end of the `vectors`."""
    points, first = list(old), len(vectors) - len(members)
    for i in range(len(old) + len(stage.points)):
        if i >= len(old):
            points.append(_combined(stage.points[i - len(old)], vectors, old[0]))
        for j, (estimate, own) in enumerate(zip(stage.estimates, members, strict=True)):
            if estimate.point == i:
                each = (_estimate(follower, estimate, made, points[i]) for made in own)
                vectors[first + j] = sum(each, 0 * old[0]) / estimate.directions
    return points


def _outputs(follower: Follower, steps: Sequence[Step], reduced: Reduced) -> Iterator[Array]:
    output = follower.recording.x0
    old, differences = [output], list[Array]()
    for step, stage, members in zip(
        steps[1:], reduced.recursion[1:], reduced.made[1:], strict=True
    ):
        vectors: list[Array | None] = [*differences, *[None] * len(members)]
        with np.errstate(all="ignore"):
            points = _points(follower, stage, members, old, vectors)
            old = [points[i] for i in stage.kept]
            # Differences are taken of the rows, as those of the points would lose small ones.
            inherited = len(points) - len(stage.points)
            rows = np.vstack(
                [
                    np.eye(inherited, len(vectors), -1),
                    np.reshape(stage.points, (len(stage.points), len(vectors))),
                ]
            )
            carried = [*(rows[i] - rows[stage.kept[0]] for i in stage.kept[1:]), *stage.others]
            differences = [_combined(list(row), vectors, np.zeros_like(output)) for row in carried]
        coin = follower.drawn(*step.coin.draw, (len(output), 1)) if step.coin else np.zeros(1)
        output = np.where(coin < stage.chance, points[stage.output], output)
        yield output


def follow(name: str, steps: Sequence[Step], reduced: Reduced, recording: Recording) -> int:
    """Hold a recursion to a run of its code, and return for how many iterations that had a value.

    Raises
    ------
    ReplayError
        If they differ.
    """
    follower = Follower(recording)
    # The code may divide two values by μ before it subtracts them, which rounds in another way.
    lengths = [e.mu for stage in reduced.recursion for e in stage.estimates if e.mu]
    rounding = (
        _EPSILON * float(np.abs(recording.x0).sum(axis=-1).max()) / min(lengths, default=np.inf)
    )
    follower.share = min(max(follower.share, 1e3 * rounding), 1e-3)
    outputs = _outputs(follower, steps, reduced)
    return in_lock_step(follower, outputs, len(steps) - 1, f"the recursion of {name}", lambda _: "")
