"""Known series, written as operators and spreadsheets write them, are read back exactly."""

import random
from datetime import UTC, datetime
from itertools import accumulate, pairwise

import pytest
from pytest import approx

from tests.support.uploads import as_csv, as_xlsx, local_times, series, table

DAYS = ["2026-03-28", "2025-10-25", "2026-01-13", "2026-12-30", "2026-05-01"]
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%Y/%m/%d"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p"]
TITLES = [[], [["Zählerexport"], []], [["Export"], ["Created", "2026-06-01"], []]]


def time_columns(pick, edges):
    """Return the headers and, for each step, the cells of one way to write its time."""
    date, clock = pick(DATES), pick(CLOCKS)
    both = f"{date} {clock}"
    numbers = {}

    def number(start):
        numbers[start.date()] = numbers.get(start.date(), 0) + 1
        return numbers[start.date()]

    header, cells = pick(
        [
            (["Time"], lambda a, _: [a.strftime(both)]),
            (["Zeitpunkt"], lambda _, b: [b.strftime(both)]),
            (["End"], lambda _, b: [b.strftime(both)]),
            (["Date", "Time"], lambda a, _: [a.strftime(date), a.strftime(clock)]),
            (["From", "To"], lambda a, b: [a.strftime(both), b.strftime(both)]),
            (["Datum", "von", "bis"], lambda a, b: [a.strftime(date), f"{a:%H:%M}", f"{b:%H:%M}"]),
            (["MTU"], lambda a, b: [f"{a.strftime(both)} - {b.strftime(both)}"]),
            (["Date", "Interval"], lambda a, b: [a.strftime(date), f"{a:%H:%M}-{b:%H:%M}"]),
            (["Date", "Period"], lambda a, _: [a.strftime(date), number(a)]),
            (["timestamp"], lambda a, _: [a.isoformat()]),
            (["timestamp"], lambda a, _: [f"{a.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"]),
            (["Time (UTC)"], lambda a, _: [a.astimezone(UTC).strftime(both)]),
            (["unix time"], lambda a, _: [int(a.timestamp())]),
        ]
    )
    return header, [cells(a, b) for a, b in pairwise(edges)]


def saved(rng, header, rows):
    """Shuffle the columns, and save the table in some format, with titles and empty rows."""
    pick = rng.choice
    order = rng.sample(range(len(header)), len(header))
    rows = rows[:: pick([1, -1])]
    rows.insert(rng.randrange(len(rows)), [""] * len(header))
    rows = pick(TITLES) + [[row[n] for n in order] for row in [header, *rows]]
    if rng.random() < 0.2:
        return as_xlsx(Notes=[["Thank you for your order"]], Data=rows)
    mark = pick(".,")
    cells = [[f"{c:.6f}".replace(".", mark) if type(c) is float else c for c in r] for r in rows]
    encoding = pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    return as_csv(cells, pick(",;\t|"), encoding, pick(["\n", "\r\n", "\r"]))


def assert_read(answer, edges, minutes, expected):
    assert datetime.fromisoformat(answer["start"]) == edges[0].astimezone(UTC)
    assert answer["step_minutes"] == minutes
    assert {each["name"]: each["values"] for each in answer["series"]} == {
        name: approx(values, abs=1e-9) for name, values in expected.items()
    }


@pytest.mark.parametrize("seed", range(200))
def test_loads(seed):
    rng = random.Random(seed)
    minutes = rng.choice([15, 30, 60])
    edges = local_times(rng.choice(DAYS), minutes, 3)
    names = rng.choice([["Müller", "Åström"], ["0017", "0042"], ["North", "South", "West"]])
    kw = {name: [rng.randrange(4000) / 1000 for _ in edges[1:]] for name in names}
    unit = rng.choice(["W", "kW", "Wh", "kWh"])
    factor = (1 if "k" in unit else 1000) * (minutes / 60 if "h" in unit else 1)
    header, times = time_columns(rng.choice, edges)
    if rng.random() < 0.5:
        header += [f"{name} [{unit}]" for name in names]
        rows = [[*t, *(kw[name][n] * factor for name in names)] for n, t in enumerate(times)]
    else:
        header += ["Household", "Value", "Unit"]
        rows = [[*t, k, kw[k][n] * factor, unit] for n, t in enumerate(times) for k in names]
    assert_read(series(saved(rng, header, rows)), edges, minutes, kw)


@pytest.mark.parametrize("seed", range(60))
def test_prices(seed):
    rng = random.Random(seed)
    minutes = rng.choice([15, 60])
    edges = local_times(rng.choice(DAYS), minutes, 3)
    prices = [rng.randrange(-5000, 120_000) / 100_000 for _ in edges[1:]]
    unit, factor = rng.choice([("€/MWh", 1000), ("EUR/kWh", 1), ("ct/kWh", 100)])
    header, times = time_columns(rng.choice, edges)
    rows = [[*time, price * factor] for time, price in zip(times, prices, strict=True)]
    data = saved(rng, [*header, f"Preis ({unit})"], rows)
    assert_read(series(data, "price"), edges, minutes, {"Preis": prices})


@pytest.mark.parametrize("seed", range(20))
def test_counters(seed):
    rng = random.Random(seed)
    edges = local_times(rng.choice(DAYS), 30, 3)
    kw = [rng.randrange(2000) / 500 for _ in edges[1:]]
    totals = accumulate((each / 2 for each in kw), initial=rng.choice([0.0, 18_204.5]))
    rows = [[f"{t:%d.%m.%Y %H:%M}", total] for t, total in zip(edges, totals, strict=True)]
    assert_read(series(saved(rng, ["Time", "Home (kWh)"], rows)), edges, 30, {"Home": kw})


def test_a_change_of_resolution_keeps_the_energy():
    times = local_times("2026-04-13", 60)[:-1] + local_times("2026-04-14", 15)[:-1]
    answer = series(as_csv([["Start", "kWh"], *([f"{t:%F %R}", 0.5] for t in times)]))
    assert answer["series"][0]["values"] == [0.5] * 96 + [2.0] * 96


def test_a_workbook_with_real_dates():
    edges = local_times("2025-10-26", 15)
    rows = [[t.replace(tzinfo=None), n % 7] for n, t in enumerate(edges[:-1])]
    answer = series(as_xlsx(Data=[["Time", "Home [kW]"], *rows]))
    assert_read(answer, edges, 15, {"Home": [n % 7 for n in range(100)]})


def test_mixed_directions_give_consumption_first():
    rows = [
        [f"{t:%F %R}", way, value]
        for t in local_times("2026-04-13", 60)[:-1]
        for way, value in (("Einspeisung", 2), ("Bezug", 1))
    ]
    answer = series(as_csv([["Zeit", "Richtung", "kWh"], *rows], ";"))
    assert [each["values"] for each in answer["series"]] == [[1] * 24, [2] * 24]


def test_units_on_a_row_of_their_own():
    rows = [[f"{t:%F %R}", 500, 2] for t in local_times("2026-04-13", 60)[:-1]]
    answer = series(as_csv([["Time", "North", "South"], ["", "W", "[kWh]"], *rows]))
    assert {s["name"]: s["values"][0] for s in answer["series"]} == {"North": 0.5, "South": 2}


@pytest.mark.parametrize("header", ["Home [k Wh]", "home_k_wh", "HOME (KWH)", "Home kW·h"])
def test_spellings_of_kwh(header):
    assert series(as_csv(table([header])))["series"][0]["values"] == [1] * 24
