"""The model in CVXPY, solved by Clarabel: the independent oracle, and the benchmarks' peer."""

import warnings

import cvxpy as cp
import numpy as np
from scipy import sparse

from tests.support.reading import read


class StalledError(Exception):
    """Clarabel gave no reliable answer, as happens near α = 1."""


class InfeasibleError(StalledError):
    """No plan exists."""


def least_net_cost(request, **settings):
    """Return the least `cost − farm_income`."""
    day = read(request)
    if day.generation.any() or day.max_charge.any() or "import_limit_kw" in request:
        return through_the_day(day, settings)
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
    return idle_cost(day) - maximise(gain, constraints, settings)


def idle_cost(day):
    return (day.price * day.demand - day.export_price[:, None] * day.surplus).sum() * day.hours


def through_the_day(day, settings):
    homes, steps = day.demand.shape
    share, energy = cp.Variable(homes), cp.Variable((homes, steps + 1))
    delivered = cp.Variable((homes, steps), nonneg=True)
    direct = where_possible((day.demand > 0) & (day.generation > 0))
    from_farm = where_possible((day.max_charge[:, None] > 0) & (day.generation > 0))
    from_pv = where_possible((day.max_charge[:, None] > 0) & (day.surplus > 0))
    discharge, constraints = battery_law(day, delivered)
    charged = cp.multiply(day.efficiency[:, None], from_farm + from_pv)
    exported = day.generation - cp.sum(direct + from_farm, axis=0)
    constraints += [
        share >= day.min_share,
        cp.sum(share) <= day.energy,
        energy[:, 0] == day.stored + cp.multiply(day.efficiency, share),
        energy[:, 1:] == energy[:, :-1] + (charged - discharge) * day.hours,
        energy >= day.floor[:, None],
        energy <= day.capacity[:, None],
        direct + delivered <= day.demand,
        from_farm + from_pv <= day.max_charge[:, None],
        from_pv <= day.surplus,
        exported >= 0,
    ]
    if (capped := np.isfinite(day.max_output)).any():
        constraints.append(delivered[capped] <= day.max_output[capped, None])
    if np.isfinite(day.import_limit).all():
        constraints.append(cp.sum(day.demand - direct - delivered, axis=0) <= day.import_limit)
    gain = day.surplus_value * (day.energy - cp.sum(share)) + day.hours * (
        cp.sum(cp.multiply(day.price, direct + delivered))
        - day.wear @ cp.sum(discharge, axis=1)
        - day.export_price @ cp.sum(from_pv, axis=1)
        + day.farm_export @ exported
    )
    return idle_cost(day) - maximise(gain, constraints, settings)


def where_possible(mask):
    """Return a flow with a variable only where the mask allows one."""
    if not mask.any():
        return cp.Constant(np.zeros(mask.shape))
    return scattered(cp.Variable(int(mask.sum()), nonneg=True), mask)


def scattered(values, mask):
    cells = np.flatnonzero(mask)
    scatter = sparse.csr_array(
        (np.ones(len(cells)), (cells, np.arange(len(cells)))), shape=(mask.size, len(cells))
    )
    return cp.reshape(scatter @ values, mask.shape, order="C")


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
    return delivered + scattered(loss, lossy), [cone]


def maximise(gain, constraints, settings):
    problem = cp.Problem(cp.Maximize(gain), constraints)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            problem.solve(solver=cp.CLARABEL, **settings)
    except cp.SolverError as error:
        raise StalledError from error
    if problem.status == cp.INFEASIBLE:
        raise InfeasibleError
    if problem.status != cp.OPTIMAL:
        raise StalledError(problem.status)
    return problem.value
