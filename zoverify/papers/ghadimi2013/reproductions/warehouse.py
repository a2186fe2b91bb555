"""The (s, S) inventory system of section 4.4, simulated event by event in continuous time.

One ξ is 100 days of customers and lead times. It does not depend on the policy, so two policies
can be compared on common random numbers.
"""

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array, Shape, dot

DAYS = 100
FIRST_STOCK = 60.0
_CUSTOMERS_A_DAY = 10
_DEMANDS = np.array([1.0, 2, 2, 3, 3, 4])
_SETUP, _PER_ITEM, _HOLDING, _SHORTAGE = 32.0, 3.0, 1.0, 5.0
# More customers than this come in 100 days with a probability below 1e-13.
_CUSTOMERS = 1250
_EVENTS = _CUSTOMERS + 2 * DAYS


def events(arrivals: Array, demands: Array, lead_times: Array) -> Array:
    """Merge customers, daily reviews and the times at which each day's order would arrive.

    The result lists, for the time after each event, its length, the demand so far and the number
    of delivery times passed; then the demand so far at each review.
    """
    reviews = np.broadcast_to(np.arange(float(DAYS)), lead_times.shape)
    times = np.concatenate([reviews, reviews + lead_times, arrivals], axis=-1)
    order = times.argsort(axis=-1, kind="stable")
    sizes = np.concatenate([np.zeros((*reviews.shape[:-1], 2 * DAYS)), demands], axis=-1)
    demanded = np.take_along_axis(sizes, order, axis=-1).cumsum(axis=-1)
    lengths = np.diff(np.minimum(np.take_along_axis(times, order, axis=-1), DAYS), append=DAYS)
    deliveries = ((order >= DAYS) & (order < 2 * DAYS)).cumsum(axis=-1)
    at_reviews = demanded[order < DAYS].reshape(reviews.shape)
    return np.concatenate([lengths, demanded, deliveries, at_reviews], axis=-1)


def draw(rng: Generator, shape: Shape) -> Array:
    """Draw one ξ for each index of a shape."""
    size = (*shape, _CUSTOMERS)
    arrivals = rng.exponential(1 / _CUSTOMERS_A_DAY, size).cumsum(axis=-1)
    demands = _DEMANDS[rng.integers(len(_DEMANDS), size=size, dtype=np.uint8)]
    return events(arrivals, demands, rng.uniform(0.5, 1.0, (*shape, DAYS)))


def daily_cost(x: Array, xi: Array) -> Array:
    """Return the mean daily cost of the policy x = (s, S) over one ξ. An s above S acts as S."""
    lengths, demanded, deliveries, at_reviews = np.split(xi, _EVENTS * np.arange(1, 4), axis=-1)
    # An order arrives before the next review, so the level there is all supplies less all demand.
    demand = np.moveaxis(at_reviews, -1, 0)
    reorder, target = demand + x.min(axis=-1), demand + x[..., 1]
    supplied = [np.full(reorder.shape[1:], FIRST_STOCK)]
    for low, high in zip(reorder, target, strict=True):
        supplied.append(np.where(supplied[-1] < low, high, supplied[-1]))
    supplies = np.stack(supplied, axis=-1)
    orders = np.diff(supplies)
    level = np.take_along_axis(supplies, deliveries.astype(np.intp), axis=-1) - demanded
    stock = dot(lengths, np.maximum(_HOLDING * level, -_SHORTAGE * level))
    total: Array = stock + _SETUP * (orders > 0).sum(axis=-1) + _PER_ITEM * orders.sum(axis=-1)
    return total / DAYS
