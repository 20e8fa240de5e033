"""Whole requests over HTTP beside the peers and the floor, in one run, as in docs/speed.md."""

import json
import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks import harness, paper_lp
from benchmarks.charts import STYLES, chart
from benchmarks.communities import mixed
from benchmarks.harness import megabytes, require_agreement, timed_posts

REAL = ("price_spike", "negative_prices", "clock_change")
PAPER_TOLERANCE = 1e-3
"""21 fixed pieces lose a little."""


class Times(NamedTuple):
    auto: float
    analytic: float
    floor: float
    clarabel: float | None
    paper: float | None


def measure(request, url, floor_url):
    """Time one request everywhere, as far as each peer can bear its size, and check the savings."""
    size = len(request["households"])
    calls = [(url, request), (url, request | {"solver": "analytic"}), (floor_url, request)]
    times, (auto, analytic, _) = timed_posts(calls, 41 if size <= 100 else 9)
    require_agreement(auto, analytic["cost"])
    require_agreement(analytic, auto["cost"])
    conic = paper = None
    if size <= 1000:
        conic, cost = harness.clarabel(request, 5 if size <= 100 else 1)
        require_agreement(auto, cost)
    if size <= 100:
        paper, cost = harness.timed(1, paper_lp.least_cost, request)
        require_agreement(auto, cost, PAPER_TOLERANCE)
    return Times(*times, conic, paper)


def memory(request):
    """Return a fresh service's peak in MB, and how much of it this request added."""
    with harness.service() as (url, process):
        timed_posts([(url, mixed(2))], 1)
        idle = megabytes(process)
        timed_posts([(url, request)], 3)
        return megabytes(process), megabytes(process) - idle


def print_times(times):
    print(
        "| ms | `auto` | `analytic` | floor | CVXPY + Clarabel | paper's LP |\n" + "|---" * 6 + "|"
    )
    for name, row in times.items():
        cells = ("" if t is None else f"{1000 * t:,.{int(t < 0.1)}f}" for t in row)
        print(f"| {name} | {' | '.join(cells)} |")


def print_targets(times, growth, peaks):
    small, medium, large = (times[f"{size:,} mixed"] for size in (100, 1000, 10_000))
    flat = times["10,000 flat"]
    print("\n| Ratio | Measured | Target |\n|---|---|---|")
    for name, value, sign, target in (
        ("100 mixed: Clarabel / `auto`", small.clarabel / small.auto, "≥", 40),
        ("100 mixed: paper's LP / `auto`", small.paper / small.auto, "≥", 100),
        ("1,000 mixed: Clarabel / `auto`", medium.clarabel / medium.auto, "≥", 100),
        ("10,000 mixed: `analytic` / floor", large.analytic / large.floor, "≤", 2),
        ("10,000 mixed: `auto` / floor", large.auto / large.floor, "≤", 3),
        ("10,000 flat: `auto` / floor", flat.auto / flat.floor, "≤", 3),
        ("time, 10 × the households", growth[1] / growth[0], "≤", 12),
        ("time, 10 × the steps", growth[2] / growth[0], "≤", 12),
        ("added memory, 10 × the households", peaks[1][1] / peaks[0][1], "≤", 12),
        ("added memory, 10 × the steps", peaks[2][1] / peaks[0][1], "≤", 12),
        ("10,000 mixed: peak MB", peaks[1][0], "≤", 600),
        ("10,000 flat: peak MB", peaks[3][0], "≤", 600),
    ):
        met = value >= target if sign == "≥" else value <= target
        shown = f"{value:.3g}" if value < 1000 else f"{value:,.0f}"
        print(f"| {name} | {shown} | {sign} {target}{'' if met else ', missed'} |")


def draw(times):
    rows = {size: times[f"{size:,} mixed"] for size in (10, 100, 1000, 10_000)}
    labels = {
        "auto": "Commonwatt, auto",
        "clarabel": "CVXPY + Clarabel",
        "floor": "floor: JSON in and out",
        "paper": "the paper's LP",
    }
    with chart("speed", "A day of 96 steps", "households", "seconds", (6.4, 4)) as axes:
        for (field, label), style in zip(labels.items(), STYLES, strict=True):
            points = [(size, t) for size, row in rows.items() if (t := getattr(row, field))]
            axes.loglog(*zip(*points, strict=True), label=label, **style)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:,g}")


def main(data):
    requests = {f"{size:,} mixed": mixed(size) for size in (10, 100, 1000, 10_000)}
    requests |= {f"{size:,} flat": mixed(size, flat=True) for size in (100, 10_000)}
    for name in REAL:
        if (file := Path(data, "requests", f"{name}.json")).exists():
            requests[f"{name}.json"] = json.loads(file.read_text())
        else:
            print(f"Left out: there is no {file}. Set DATA.")
    growing = [requests["1,000 mixed"], requests["10,000 mixed"], mixed(1000, 960)]
    with harness.service() as (url, _), harness.floor() as floor_url:
        times = {name: measure(request, url, floor_url) for name, request in requests.items()}
        growth, _ = timed_posts([(url, request) for request in growing], 9)
    print_times(times)
    print_targets(times, growth, [memory(each) for each in (*growing, requests["10,000 flat"])])
    draw(times)


if __name__ == "__main__":
    main(sys.argv[1])
