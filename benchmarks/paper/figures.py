"""Draw the paper's Figs. 2 to 7, and print the numbers that docs/paper.md quotes: `make paper`."""

import numpy as np

from benchmarks.charts import STYLES, chart
from benchmarks.paper import experiments
from benchmarks.paper.experiments import ENERGIES, EXPONENTS, SHARES
from tests.support.checker import column
from tests.support.service import SHARED, real_request

DRAWS = 40
SAVINGS, ENERGY = "Mean savings (money units)", "Farm energy E(0) (kWh)"


def losses():
    best, linear = experiments.figure_2(DRAWS).values()
    with chart(
        "fig2", "Fig. 2: the cost of ignoring losses", "Peukert exponent α", SAVINGS
    ) as axes:
        axes.plot(EXPONENTS, best, label="optimal", **STYLES[0])
        axes.plot(EXPONENTS, linear, label="planned as lossless", **STYLES[1])
        axes.set_ylim(0)
    print(
        "Fig. 2, part lost by α:",
        dict(zip(EXPONENTS, (1 - linear / best).round(3).tolist(), strict=True)),
    )


def schedules():
    answers = experiments.figure_3()
    exact, pieces = (column(answer, "discharge_kw") for answer in answers)
    time = np.arange(1, 101) / 100
    with chart("fig3", "Fig. 3: schedules, α = 1.2", "Time (h)", "Discharge X (kW)") as axes:
        for index, style in enumerate(STYLES[:2]):
            name = f"household {index + 1}"
            axes.plot(time, exact[index], color=style["color"], label=f"{name}, closed form")
            axes.plot(time, pieces[index], ls="", mfc="none", label=f"{name}, LP", **style)
        axes.set_ylim(top=36)
    miss = np.abs(exact - pieces)
    print(
        f"Fig. 3, savings {answers[0]['savings']:.3f} and {answers[1]['savings']:.3f}; mean miss "
        f"{miss[exact < 10].mean():.2f} kW below 10 kW, {miss[exact >= 10].mean():.2f} above"
    )


def both_methods():
    with chart("fig4", "Fig. 4: closed form and LP (Q = 21)", ENERGY, SAVINGS) as axes:
        curves = experiments.figure_4(DRAWS).items()
        for style, (alpha, (formula, lp)) in zip(STYLES, curves, strict=False):
            axes.plot(ENERGIES, formula, color=style["color"], label=f"α = {alpha}, closed form")
            axes.plot(ENERGIES, lp, ls="", mfc="none", label=f"α = {alpha}, LP", **style)
            over = dict(
                zip(ENERGIES[1:], (formula[1:] / lp[1:] - 1).round(4).tolist(), strict=True)
            )
            print(f"Fig. 4, α = {alpha}, closed form over LP by E(0):", over)


def parameters():
    for number, title, symbol, curves in (
        (5, "the exponent, Ψ = 1", "α", experiments.figure_5(DRAWS)),
        (6, "rated power, α = 2", "Ψ", experiments.figure_6(DRAWS)),
    ):
        with chart(f"fig{number}", f"Fig. {number}: {title}", ENERGY, SAVINGS) as axes:
            for style, (value, curve) in zip(STYLES, curves.items(), strict=False):
                axes.plot(ENERGIES, curve, label=f"{symbol} = {value}", **style)
                print(
                    f"Fig. {number}, {symbol} = {value}, at 0.1 and 10 kWh:",
                    curve[[1, -1]].round(3),
                )
    for alpha in (1.1, 1.2, 1.5, 2):
        print(f"α = {alpha}: above Ψ in {experiments.part_above_rated_power(DRAWS, alpha):.0%}")


def shares():
    title = "Fig. 7: one share fixed; ★ is equation (12)"
    with chart("fig7", title, "Share E₁(0) (kWh)", SAVINGS) as axes:
        curves = experiments.figure_7(DRAWS).items()
        for style, ((alpha, rated), (curve, share, best)) in zip(STYLES, curves, strict=True):
            axes.plot(SHARES, curve, label=f"α = {alpha}, Ψ = {rated}", **style)
            axes.plot(share, best, "k*", markersize=11)
            print(
                f"Fig. 7, α = {alpha}, Ψ = {rated}: peak at {SHARES[curve.argmax()]}, (12) gives "
                f"{share:.2f}; E₁ = 0 loses {best - curve[0]:.2f} ({1 - curve[0] / best:.0%})"
            )
        axes.set_ylim(-0.7)


if __name__ == "__main__":
    for figure in (losses, schedules, both_methods, parameters, shares):
        figure()
    if SHARED.is_dir():
        found = experiments.relaxed_against_reality(real_request("price_spike"))
        print("Price spike: promised {:.2f}, really saved {:.2f}, exact {:.2f}".format(*found))
