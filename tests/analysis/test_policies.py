import pytest
from pytest import approx

from tests.support.communities import battery, day, home, random_day
from tests.support.service import ask, needs_shared, plan, post, problem, real_request


def compare(request):
    return {each["policy"]: each for each in ask("comparisons", request)["policies"]}


def test_each_split_by_hand():
    dear = home([0.5], [6], battery(9, 9), ownership=1)
    cheap = home([0.1], [2], battery(2.5, 9), ownership=3)
    found = compare(day(4, dear, cheap, farm={"surplus_value_per_kwh": 0.02}))
    expected = {
        "optimal": ([4, 0], 2.0, 0),
        "equal": ([2, 2], 1.2, 0),
        "ownership": ([1, 2.5], 0.7, 0.01),
        "load": ([3, 1], 1.6, 0),
        "linear_battery": ([4, 0], 2.0, 0),
    }
    assert list(found) == list(expected)
    for name, (shares, savings, income) in expected.items():
        assert found[name]["shares_kwh"] == approx(shares), name
        assert (found[name]["savings"], found[name]["farm_income"]) == approx((savings, income))


def test_a_plan_for_lossless_batteries_runs_out_before_the_dearest_step():
    # It wants 2 kW twice. At α = 2 the first step alone draws all 4 kWh.
    found = compare(day(4, home([0.3, 0.4], [2, 2], battery(alpha=2))))
    assert found["linear_battery"]["savings"] == approx(0.6)
    assert found["optimal"]["savings"] == approx(1.0)


def test_splits_keep_guarantees():
    homes = home([0.1], [9], min_share_kwh=4), home([0.3], [9]), home([0.3], [9])
    assert compare(day(6, *homes))["equal"]["shares_kwh"] == approx([4, 1, 1])


@pytest.mark.parametrize("seed", range(40))
def test_no_policy_beats_the_optimum(seed):
    request = random_day(seed, relaxed=seed % 4 == 3)
    found = compare(request)
    assert found["optimal"]["savings"] == approx(plan(request)["savings"], abs=1e-7)
    gains = [each["savings"] + each["farm_income"] for each in found.values()]
    assert max(gains) <= gains[0] + 1e-8


def test_a_farm_without_owners_is_refused():
    error = problem(post(day(1, home([1], [1], ownership=0)), "comparisons"))
    assert error.pointer == "/households/0/ownership"


@needs_shared
def test_the_price_spike():
    found = compare(real_request("price_spike"))
    assert (found["optimal"]["savings"], found["equal"]["savings"]) == approx(
        (424.28, 354.66), abs=0.005
    )
