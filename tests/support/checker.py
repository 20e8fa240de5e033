"""The one feasibility checker: it sees only the request and the answer, as a client does."""

import numpy as np

from tests.support.reading import read


def column(answer, field):
    return np.array([home[field] for home in answer["households"]], dtype=float)


def net_cost(answer):
    return answer["cost"] - answer["farm_income"]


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
    direct, from_farm, from_pv = checked_flows(day, answer, x)
    assert_within(grid.sum(axis=0), day.import_limit, "the import limit")
    assert day.relaxed or grid.min() >= 0
    assert_same(grid + y + direct, day.demand, "the home's balance")

    assert_within(day.min_share, share, "guarantees")
    assert_same(share.sum(), answer["allocated_kwh"], "the sum of the shares")
    assert_same(share.sum() + answer["unallocated_kwh"], day.energy, "the farm's balance")
    assert_same(energy[:, 0], day.stored + day.efficiency * share, "the first level")
    charged = day.efficiency[:, None] * (from_farm + from_pv) * day.hours
    assert_same(energy[:, 1:] + x * day.hours, energy[:, :-1] + charged, "the battery's balance")
    assert_within(day.floor[:, None], energy, "the reserve")
    assert_within(energy, day.capacity[:, None], "the capacity")

    sold = day.export_price[:, None] * (day.surplus - from_pv)
    cost = (day.price * grid + day.wear[:, None] * x - sold).sum(axis=1) * day.hours
    assert_same(cost, column(answer, "cost"), "the costs")
    assert_same(cost + column(answer, "savings"), column(answer, "baseline_cost"), "the savings")
    for total in ("cost", "savings", "baseline_cost"):
        assert_same(column(answer, total).sum(), answer[total], total)
    exports = day.farm_export @ (day.generation - (direct + from_farm).sum(axis=0)) * day.hours
    income = day.surplus_value * answer["unallocated_kwh"] + exports
    assert_same(answer["farm_income"], income, "the farm's income")


def checked_flows(day, answer, discharge):
    if "direct_kw" not in answer["households"][0]:
        return np.zeros((3, *discharge.shape))
    direct, from_farm, from_pv, key = (
        column(answer, field)
        for field in ("direct_kw", "farm_charge_kw", "pv_charge_kw", "sharing_key")
    )
    taken = direct + from_farm
    assert min(direct.min(), from_farm.min(), from_pv.min(), key.min()) >= 0
    assert not np.any((from_farm + from_pv) * discharge), "charging while discharging"
    assert_within(from_farm + from_pv, day.max_charge[:, None], "the charging limit")
    assert_within(from_pv, day.surplus, "the home's surplus")
    assert_within(taken.sum(axis=0), day.generation, "the generation")

    millionths = (key * 1e6).round()
    assert np.all(millionths / 1e6 == key), "six decimals"
    assert np.all(np.abs(key * day.generation - taken) <= 1.001e-6 * day.generation), "the keys"
    assert millionths.sum(axis=0).max() <= 1e6, "keys over 1"
    all_shared = (taken.sum(axis=0) >= day.generation * (1 - 1e-9)) & (day.generation > 0)
    assert np.all(millionths.sum(axis=0)[all_shared] == 1e6), "keys that do not sum to 1"
    return direct, from_farm, from_pv
