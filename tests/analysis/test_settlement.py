from itertools import combinations, permutations

import numpy as np
import pytest
from pytest import approx

from tests.support.checker import column
from tests.support.communities import battery, day, home, random_day
from tests.support.service import ask, plan, post, problem

RULES = ["ownership", "equal", "market", "shapley"]
# The dear home takes 3 kWh and saves 1.5, the cheap one 1 kWh and saves 0.1; λ = 0.1.
PAIR = day(4, home([0.5], [3], battery(9, 9)), home([0.1], [9], battery(9, 9), ownership=3))


def settle(request, rule, **more):
    return ask("settlements", {"request": request, "rule": rule, **more})


def without_guarantees(request):
    homes = [{k: v for k, v in h.items() if k != "min_share_kwh"} for h in request["households"]]
    return request | {"households": homes}


def gain_of(request, members):
    """What a group gains on leaving, by way of /v1/allocations."""
    if not members:
        return 0
    homes = without_guarantees(request)["households"]
    weights = np.array([each.get("ownership", 1) for each in homes])
    stake = weights[list(members)].sum() / weights.sum()
    farm = request["farm"] | {"energy_kwh": request["farm"]["energy_kwh"] * stake}
    answer = plan(request, households=[homes[index] for index in members], farm=farm)
    return answer["savings"] + answer["farm_income"]


def all_gains(request):
    everyone = range(len(request["households"]))
    groups = (g for size in range(len(everyone) + 1) for g in combinations(everyone, size))
    return {group: gain_of(request, group) for group in groups}


@pytest.mark.parametrize(
    ("rule", "benefits", "warned"),
    [
        ("ownership", [0.4, 1.2], True),
        ("equal", [0.8, 0.8], False),
        ("market", [1.3, 0.3], False),
        ("shapley", [0.9, 0.7], False),
    ],
)
def test_each_rule_by_hand(rule, benefits, warned):
    answer = settle(PAIR, rule)
    assert column(answer, "benefit") == approx(benefits)
    assert column(answer, "standalone_benefit") == approx([0.5, 0.3])
    expected = [("below_standalone", "/request/households/0/ownership")] if warned else []
    assert [(w["code"], w["pointer"]) for w in answer["warnings"]] == expected


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(12))
def test_the_money_adds_up(rule, seed):
    request = random_day(seed, relaxed=seed % 4 == 3)
    answer, planned = settle(request, rule), plan(request)
    assert column(answer, "savings") == approx(column(planned, "savings"), abs=1e-7)
    assert column(answer, "payment").sum() == approx(planned["farm_income"], abs=1e-8)
    assert column(answer, "benefit") == approx(
        column(answer, "savings") + column(answer, "payment")
    )
    alone = [gain_of(request, [index]) for index in range(len(request["households"]))]
    assert column(answer, "standalone_benefit") == approx(alone, abs=1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_no_group_does_better_than_the_market_and_shapley_is_the_mean_over_orders(seed):
    request = without_guarantees(random_day(seed))
    gains = all_gains(request)
    market = column(settle(request, "market"), "benefit")
    assert all(market[list(group)].sum() >= gain - 1e-7 for group, gain in gains.items())

    orders = list(permutations(range(len(market))))
    expected = np.zeros(len(market))
    for order in orders:
        joined = [gains[tuple(sorted(order[:count]))] for count in range(len(order) + 1)]
        expected[list(order)] += np.diff(joined) / len(orders)
    assert column(settle(request, "shapley"), "benefit") == approx(expected, abs=1e-7)


def test_under_the_market_a_guarantee_costs_only_its_holder():
    answer = settle(
        day(2, home([0.1], [9], battery(9, 9), min_share_kwh=1.5), home([0.5], [9], battery(9, 9))),
        "market",
    )
    assert column(answer, "benefit") == approx([0.15 - 0.25, 0.5])
    assert "Guaranteed" in answer["warnings"][0]["message"]


def neighbours(count):
    return [home([0.1 + 0.03 * n, 0.3], [1 + n % 3, 2], battery(2 + n % 4)) for n in range(count)]


def test_the_sampling_error_is_honest():
    request = day(12, *neighbours(7))
    truth, sample = settle(request, "shapley"), settle(request, "shapley", samples=60)
    miss = np.abs(column(sample, "benefit") - column(truth, "benefit"))
    errors = miss / column(sample, "standard_error")
    assert 0.2 < errors.max() < 4
    assert "standard_error" not in truth["households"][0]


def test_beyond_twelve_it_samples_and_is_still_fair_and_repeatable():
    homes = neighbours(12)
    request = day(20, *homes, homes[0])
    answer = settle(request, "shapley")
    benefit = column(answer, "benefit")
    assert benefit[0] == benefit[-1]
    assert benefit.sum() == approx(answer["savings"])
    assert column(answer, "standard_error").min() > 0
    backwards = settle(request | {"households": request["households"][::-1]}, "shapley")
    assert column(backwards, "benefit")[::-1] == approx(benefit)


def test_too_many_groups_are_refused_with_the_remedy():
    asked = {"request": day(1, *neighbours(600)), "rule": "shapley"}
    assert "'market'" in problem(post(asked, "settlements"), 413).message
