"""The model in CVXPY, solved by Clarabel: the independent oracle, and the benchmarks' peer."""

import warnings

import cvxpy as cp
import numpy as np
from scipy import sparse

from tests.support.reading import read


class StalledError(Exception):
    """Clarabel gave no reliable answer, as happens near α = 1."""


def least_net_cost(request, **settings):
    """Return the least `cost − farm_income`."""
    day = read(request)
    homes = len(day.demand)
    share = cp.Variable(homes)
    delivered = cp.Variable(day.demand.shape, nonneg=True)
    discharge, constraints = battery_law(day, delivered)
    start = day.stored + cp.multiply(day.efficiency, share)
    used = cp.sum(discharge, axis=1) * day.hours
    constraints += [
        share >= day.min_share,
        cp.sum(share) <= day.energy,
        start <= day.capacity,
        start - used >= day.floor,
    ]
    if day.relaxed:
        constraints.append(share <= day.demand.sum(axis=1) * day.hours)
        # The relaxed law would turn Clarabel's 1e-9 kWh of slack in an empty battery into money.
        empty = np.minimum(day.capacity, day.demand.sum(axis=1) * day.energy) == 0
        constraints.append(cp.multiply(empty[:, None], delivered) == 0)
    else:
        constraints.append(delivered <= np.minimum(day.demand, day.max_output[:, None]))
    gain = (
        cp.sum(cp.multiply(day.price, delivered)) * day.hours
        - day.wear @ used
        + day.surplus_value * (day.energy - cp.sum(share))
    )
    return (day.price * day.demand).sum() * day.hours - maximise(gain, constraints, settings)


def battery_law(day, delivered):
    """Return X ≥ g(Y), with a power cone only where the load can exceed the rated power."""
    most = np.minimum(day.demand, day.max_output[:, None])
    lossy = (day.relaxed | (most > day.rated[:, None])) & (day.alpha[:, None] > 1)
    rows, cells = np.nonzero(lossy)[0], np.flatnonzero(lossy)
    if not len(cells):
        return delivered, []
    loss = cp.Variable(len(cells), nonneg=not day.relaxed)
    y = cp.vec(delivered, order="C")[cells]
    cone = cp.PowCone3D(y + loss, day.rated[rows], y, 1 / day.alpha[rows])
    scatter = sparse.csr_array(
        (np.ones(len(cells)), (cells, np.arange(len(cells)))), shape=(lossy.size, len(cells))
    )
    return delivered + cp.reshape(scatter @ loss, lossy.shape, order="C"), [cone]


def maximise(gain, constraints, settings):
    problem = cp.Problem(cp.Maximize(gain), constraints)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem.solve(solver=cp.CLARABEL, **settings)
    except cp.SolverError as error:
        raise StalledError from error
    if problem.status != cp.OPTIMAL:
        raise StalledError(problem.status)
    return problem.value
