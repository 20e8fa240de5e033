"""The experiments of the paper's section V, run through the product's own operations.

Table I's loads could absorb only a tenth of its E(0), so the loads here never bind.
"""

import numpy as np

from app import operations
from app.schemas.analysis import SweepRequest
from app.schemas.request import AllocationRequest
from tests.support.communities import table_one
from tests.support.reading import read

NUMERICAL = {"solver": "lp", "lp_segments": 21}
ANALYTIC = {"model": "relaxed"}
EXPONENTS = [1.001, 1.02, 1.05, 1.1, 1.2, 1.3, 1.5, 1.75, 2.0]
ENERGIES = [0.0, 0.1, 0.25, 0.5, *np.arange(1.0, 11).tolist()]
SHARES = np.linspace(0, 10, 21).tolist()


def random_days(draws, alpha, rated=1, **options):
    """Yield Table I with prices from U(0, 1); every experiment sees the same draws."""
    for prices in np.random.default_rng(0).uniform(size=(draws, 2, 100)):
        request = table_one(alpha, (rated, rated), **options)
        for home, price in zip(request["households"], prices, strict=True):
            home["price_per_kwh"] = price.tolist()
        yield request


def allocate(request):
    return operations.allocate(AllocationRequest.model_validate(request))


def sweep(request, parameter, values, **more):
    asked = {"request": request, "parameter": parameter, "values": values, **more}
    return [p["savings"] for p in operations.sweep(SweepRequest.model_validate(asked))["points"]]


def against_energy(draws, alpha, rated=1, **options):
    days = random_days(draws, alpha, rated, **options)
    return np.mean([sweep(day, "farm_energy_kwh", ENERGIES) for day in days], axis=0)


def figure_2(draws):
    """Mean savings of the optimum and of a lossless plan, against α, under the true law."""
    curves = {"optimal": [], "linear_battery": []}
    for alpha in EXPONENTS:
        days = map(AllocationRequest.model_validate, random_days(draws, alpha))
        outcomes = [each for day in days for each in operations.compare(day)["policies"]]
        for policy, curve in curves.items():
            curve.append(np.mean([o["savings"] for o in outcomes if o["policy"] == policy]))
    return {policy: np.array(curve) for policy, curve in curves.items()}


def figure_3():
    """The closed form's and the LP's answer for the deterministic prices, at α = 1.2."""
    return allocate(table_one(1.2, **ANALYTIC)), allocate(table_one(1.2, **NUMERICAL))


def figure_4(draws):
    """For each α, mean savings against E(0) by the closed form and by the LP."""
    return {
        alpha: (against_energy(draws, alpha, **ANALYTIC), against_energy(draws, alpha, **NUMERICAL))
        for alpha in (1.2, 2)
    }


def figure_5(draws):
    return {alpha: against_energy(draws, alpha, **ANALYTIC) for alpha in (1.1, 1.2, 1.5, 2)}


def figure_6(draws):
    return {rated: against_energy(draws, 2, rated, **ANALYTIC) for rated in (1, 2, 3)}


def figure_7(draws):
    """For each (α, Ψ): mean savings against E₁(0), and the mean share and savings of (12)."""
    result = {}
    for alpha, rated in ((1.2, 3), (1.2, 1), (2, 3), (2, 1)):
        days = list(random_days(draws, alpha, rated, **ANALYTIC))
        curve = np.mean([sweep(day, "share_kwh", SHARES, household="h0") for day in days], axis=0)
        best = [(a["households"][0]["share_kwh"], a["savings"]) for a in map(allocate, days)]
        result[alpha, rated] = curve, *np.mean(best, axis=0)
    return result


def part_above_rated_power(draws, alpha):
    """The fraction of steps in which the closed form discharges above Ψ, at E(0) = 10."""
    answers = map(allocate, random_days(draws, alpha, **ANALYTIC))
    return np.mean([home["discharge_kw"] > 1 for a in answers for home in a["households"]])


def relaxed_against_reality(request):
    """What the relaxed plan promises, what its discharges save in real homes, and the optimum."""
    relaxed, real = allocate(request | ANALYTIC), 0.0
    day = read(request)
    for index, home in enumerate(relaxed["households"]):
        drawn = home["discharge_kw"]
        used = np.minimum(np.minimum(drawn, home["delivered_kw"]), day.demand[index])
        real += day.price[index] @ used * day.hours
    return relaxed["savings"], real, allocate(request)["savings"]
