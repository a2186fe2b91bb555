"""Turns the queries of a run into points to evaluate, within its budget."""

import math

import numpy as np
from scipy.optimize import OptimizeResult

from zoverify.core.queries import Query
from zoverify.core.random import generator
from zoverify.optimize.ledger import Ledger, Points
from zoverify.optimize.request import Request
from zoverify.optimize.schedule import Progress, Schedule
from zoverify.optimize.stops import Status, Stop


def new_schedule(request: Request) -> Schedule:
    """Return the schedule of a run that has not begun."""
    ledger = Ledger((request.x0, math.inf), request.stochastic)
    return Schedule(request, ledger, Progress.at_start(request.x0), generator(request.seed))


class Run:
    """What `minimize` and ask/tell share: `points` to evaluate, and `tell` for their values.

    The points are not copies. There are none once `stop` says why.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.request, self.ledger = schedule, schedule.request, schedule.ledger
        self.stop: Stop | None = None
        self.points: Points = ()
        # The shape of the reply to the open query, or None for one point or two: the usual
        # case, which is spelt out for speed.
        self._shape: tuple[int, ...] | None = None
        self._cut = False
        self._first_seed = int(generator(self.request.seed, 1).integers(2**32))
        self._queries = schedule.queries()
        try:
            self._open(next(self._queries))
        except StopIteration as end:
            self._close(end.value)

    def seeds(self) -> list[int]:
        """Return the seed of the ξ for each point. Points that must share one have equal seeds."""
        first, count = self._first_seed + self.ledger.draws, self._draws()
        return [(first + i % count) % 2**32 for i in range(len(self.points))]

    def tell(self, values: list[float]) -> None:
        """Take the value of each point, and move on to the next points."""
        ledger, shape = self.ledger, self._shape
        ledger.record(self.points, values)
        if ledger.stochastic:
            ledger.draws += self._draws()
        try:
            if self._cut:
                query = self._exhaust()
            elif shape is not None:
                query = self._queries.send(list(np.array(values).reshape(shape)))
            else:
                reply = []
                for value in values:
                    # Filling an empty array takes half as long as converting a list.
                    reply.append(cell := np.empty(1))
                    cell[0] = value
                query = self._queries.send(reply)
            self._open(query)
        except StopIteration as end:
            self._close(end.value)

    def _draws(self) -> int:
        return 1 if self._shape is None else math.prod(self._shape[1:])

    def _exhaust(self) -> Query:
        return self._queries.throw(Stop(Status.EVALUATIONS, "The budget of evaluations is spent."))

    def _open(self, query: Query) -> None:
        """Lay out a query's points. If the budget cuts it short, the first are still worth it."""
        arrays = query.points
        first, count = arrays[0], len(arrays)
        points: Points
        if count <= 2 and first.ndim == 2:
            points, self._shape = (first[0],) if count == 1 else (first[0], arrays[1][0]), None
        else:
            points = np.concatenate(arrays).reshape(-1, first.shape[-1])
            self._shape, count = (count, *first.shape[:-1]), len(points)
        left = self.request.max_evals - self.schedule.reserve - self.ledger.evaluations
        self._cut = count > left
        if left > 0:
            self.points = points[:left] if self._cut else points
        else:
            self._open(self._exhaust())

    def _close(self, stop: Stop) -> None:
        if self.ledger.best[1] == math.inf:
            stop = Stop(Status.NOT_FINITE, "f was not finite at any point that was tried.")
        self.stop, self.points = stop, ()

    def result(self) -> OptimizeResult:
        """Return the result, or before the end the best point so far."""
        stop = self.stop or Stop(Status.UNFINISHED, "The run has not finished.")
        (x, value), progress = self.ledger.best, self.schedule.progress
        estimates, message = self._estimates(), stop.message
        if estimates:
            found = ", ".join(f"{name} = {number:.3g}" for name, number in estimates.items())
            message += f" Estimated from values of f, within the budget: {found}."
        result = OptimizeResult()
        result.update(
            x=x.copy(),
            fun=value,
            success=stop.status == Status.SUCCESS,
            status=int(stop.status),
            message=message,
            nfev=self.ledger.evaluations,
            nit=progress.iterations,
            method=self.request.method,
            # SciPy cannot print a result that holds an empty dictionary.
            estimates=estimates or None,
            noise=None if self.request.stochastic else self.ledger.noise,
            restarts=max(progress.stages - 1, 0),
        )
        return result

    def _estimates(self) -> dict[str, float]:
        """Return the latest estimates of the constants that the user did not give."""
        stage = self.schedule.progress.stage
        if stage is None or stage.scales is None:
            return {}
        found = {"smoothness": stage.scales.smoothness}
        if "lipschitz" in stage.guess:
            found["lipschitz"] = stage.guess["lipschitz"]
        if self.request.stochastic or "sigma" in stage.guess:
            found["sigma"] = stage.scales.sigma
        return {name: value for name, value in found.items() if name not in self.request.options}
