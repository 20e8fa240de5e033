"""Cases small enough to solve on paper, through every solver."""

import pytest
from pytest import approx

from app.schemas.request import EXAMPLE
from tests.support.checker import column
from tests.support.communities import battery, day, home
from tests.support.service import plan

pytestmark = pytest.mark.parametrize("solver", ["auto", "analytic", "lp"])


def test_the_contracts_example(solver):
    answer = plan(EXAMPLE, solver=solver)
    assert column(answer, "share_kwh") == approx([1, 1])
    assert (answer["savings"], answer["baseline_cost"]) == approx((0.7, 1.4))
    assert answer["marginal_value_per_kwh"] == approx(0.3)
    assert answer["solver"] == ("analytic" if solver == "analytic" else "lp")


def test_peukert_losses_spread_the_discharge(solver):
    # α = 2: X ∝ P², so 20 kWh go 4 and 16, and deliver 2 and 4.
    answer = plan(day(20, home([1, 2], [9, 9], battery(alpha=2))), solver=solver)
    assert column(answer, "discharge_kw")[0] == approx([4, 16])
    assert (answer["savings"], answer["marginal_value_per_kwh"]) == approx((10, 0.25))
    assert answer["binding_limits"] == []
    assert answer["solver"] == ("lp" if solver == "lp" else "analytic")


def test_a_dear_step_rests_at_rated_power_while_a_cheaper_one_fills(solver):
    answer = plan(day(1.5, home([0.3, 0.2], [5, 5], battery(alpha=2))), solver=solver)
    assert column(answer, "delivered_kw")[0] == approx([1, 0.5])


@pytest.mark.parametrize(
    ("first", "shares", "limit"),
    [
        (home([0.5], [5], battery(1, 9)), [1, 2], "capacity"),
        (home([0.5], [1], battery(9, 9)), [1, 2], "load"),
        (home([0.5], [5], battery(9, 9, max_output_kw=1)), [1, 2], "max_output"),
        (home([0.1], [5], battery(9, 9), min_share_kwh=1), [1, 2], "min_share"),
        (home([0.5], [5], battery(0, 9)), [0, 3], "capacity"),
        (
            home([0.5], [5], battery(2, 9, stored_kwh=1, charge_efficiency=0.8)),
            [1.25, 1.75],
            "capacity",
        ),
    ],
)
def test_each_limit_is_kept_and_named(solver, first, shares, limit):
    answer = plan(day(3, first, home([0.3], [5], battery(9, 9))), solver=solver)
    assert column(answer, "share_kwh") == approx(shares)
    assert [h["binding_limits"] for h in answer["households"]] == [[limit], []]
    assert answer["binding_limits"] == [limit]


def test_the_baseline_uses_what_is_stored_above_the_reserve(solver):
    pack = battery(10, 9, stored_kwh=3, reserve_kwh=2, wear_cost_per_kwh=0.1)
    answer = plan(day(1, home([0.5, 0.3], [1, 1], pack)), solver=solver)
    assert (answer["baseline_cost"], answer["cost"]) == approx((0.4, 0.2))


@pytest.mark.parametrize(
    ("price", "pack", "farm"),
    [
        (0.0, battery(), {}),
        (-0.2, battery(), {}),
        (0.1, battery(wear_cost_per_kwh=0.1), {}),
        (0.1, battery(), {"surplus_value_per_kwh": 0.1}),
    ],
)
def test_energy_that_saves_nothing_stays_at_the_farm(solver, price, pack, farm):
    answer = plan(day(5, home([price, price], [1, 1], pack), farm=farm), solver=solver)
    assert (answer["unallocated_kwh"], answer["savings"], answer["optimality_gap"]) == (5, 0, 0)


def test_an_empty_farm_prices_its_first_kwh(solver):
    answer = plan(day(0, home([0.2, 0.4], [1, 1], battery(charge_efficiency=0.5))), solver=solver)
    assert (answer["savings"], answer["status"]) == (0, "optimal")
    assert answer["marginal_value_per_kwh"] == approx(0.2)


def test_more_energy_than_anyone_can_use(solver):
    homes = home([0.2, 0.4], [1, 1]), {"price_per_kwh": [9, 9], "load_kw": [1, 1]}
    answer = plan(day(1e9, *homes), solver=solver)
    assert column(answer, "share_kwh") == approx([2, 0])
    assert answer["allocated_kwh"] == approx(2, abs=1e-12)
    assert answer["marginal_value_per_kwh"] == 0


@pytest.mark.parametrize("alpha", [1, 1 + 1e-15, 1.0001])
def test_a_nearly_lossless_battery_takes_the_dearest_step(solver, alpha):
    answer = plan(day(4, home([0.2, 0.4], [5, 5], battery(alpha=alpha))), solver=solver)
    assert column(answer, "discharge_kw")[0] == approx([0, 4])
    assert answer["savings"] == approx(0.4 * 4 ** (1 / alpha))


def test_a_flat_tariff_is_shared_by_what_each_can_use(solver):
    loads = [1, 1], [1, 1], [0.5, 0.5], [0, 0]
    answer = plan(day(2.5, *(home([0.3, 0.3], load) for load in loads)), solver=solver)
    assert column(answer, "share_kwh") == approx([1, 1, 0.5, 0])
    assert column(answer, "delivered_kw")[2] == approx([0.25, 0.25])


def test_prices_equal_but_for_rounding_tie(solver):
    answer = plan(day(1, home([0.3], [1]), home([0.1 + 0.2], [1])), solver=solver)
    assert column(answer, "share_kwh") == approx([0.5, 0.5])


def test_fixed_pieces_share_ties_too(solver):
    segments = {"lp_segments": 3} if solver == "lp" else {}
    twin = home([0.3, 0.3], [4, 4])
    answer = plan(day(7, twin, twin), solver=solver, **segments)
    assert column(answer, "discharge_kw").ravel() == approx([1.75] * 4)


def test_a_battery_filled_exactly_is_still_proven_optimal(solver):
    pack = battery(1, 0.3, 1 + 1e-15, charge_efficiency=0.5)
    request = day(10, home([0.3], [4], pack), farm={"surplus_value_per_kwh": 0.05})
    assert plan(request, solver=solver, step_minutes=15)["status"] == "optimal"
