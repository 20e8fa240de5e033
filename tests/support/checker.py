"""The one feasibility checker: it sees only the request and the answer, as a client does."""

import numpy as np

from tests.support.reading import read


def column(answer, field):
    return np.array([home[field] for home in answer["households"]], dtype=float)


def assert_within(low, high, what):
    size = max(np.max(np.abs(side), where=np.isfinite(side), initial=0) for side in (low, high))
    assert np.all(low <= high + 1e-8 * size + 1e-9), what


def assert_same(left, right, what):
    assert_within(left, right, what)
    assert_within(right, left, what)


def assert_feasible(request, answer):
    day = read(request)
    share, x, y, grid, energy = (
        column(answer, field)
        for field in ("share_kwh", "discharge_kw", "delivered_kw", "grid_kw", "energy_kwh")
    )
    assert [h["id"] for h in answer["households"]] == [h["id"] for h in request["households"]]
    assert min(x.min(), y.min(), share.min(), energy.min(), answer["unallocated_kwh"]) >= 0

    rated, alpha = day.rated[:, None], day.alpha[:, None]
    peukert = rated * (x / rated) ** (1 / alpha)
    assert_same(y, peukert if day.relaxed else np.minimum(x, peukert), "the battery law")
    if day.relaxed:
        assert_within(share, day.demand.sum(axis=1) * day.hours, "the day's load")
    else:
        assert_within(y, np.minimum(day.demand, day.max_output[:, None]), "load and output")
    assert_same(grid + y, day.demand, "the home's balance")

    assert_within(day.min_share, share, "guarantees")
    assert_same(share.sum(), answer["allocated_kwh"], "the sum of the shares")
    assert_same(share.sum() + answer["unallocated_kwh"], day.energy, "the farm's balance")
    assert_same(energy[:, 0], day.stored + day.efficiency * share, "the first level")
    assert_same(energy[:, 1:] + x * day.hours, energy[:, :-1], "the battery's balance")
    assert_within(day.floor[:, None], energy, "the reserve")
    assert_within(energy, day.capacity[:, None], "the capacity")

    cost = (day.price * grid + day.wear[:, None] * x).sum(axis=1) * day.hours
    assert_same(cost, column(answer, "cost"), "the costs")
    assert_same(cost + column(answer, "savings"), column(answer, "baseline_cost"), "the savings")
    for total in ("cost", "savings", "baseline_cost"):
        assert_same(column(answer, total).sum(), answer[total], total)
    assert_same(answer["farm_income"], day.surplus_value * answer["unallocated_kwh"], "income")
