"""Bad input gets a problem that names the place and the remedy, and never a 500."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.schemas.request import EXAMPLE
from tests.support.communities import GONE, changed, day, home, pointers, random_day
from tests.support.service import plan, post, problem

B = "/households/1"


@pytest.mark.parametrize(
    ("place", "value", "pointer", "words"),
    [
        (f"{B}/load_kw", [1, 2, 3], None, ["'b'", "3 values", "2 steps"]),
        (f"{B}/load_kw", [], None, ["at least 1"]),
        (f"{B}/load_kw", 2, None, ["one value for each step"]),
        (f"{B}/load_kw", GONE, None, ["'b'", "missing"]),
        (f"{B}/load_kw/1", None, None, ["'b'", "null", "Fill in"]),
        (f"{B}/load_kw/1", float("nan"), None, ["'b'", "nan"]),
        (f"{B}/load_kw/1", True, None, ["true", "a number"]),
        (f"{B}/load_kw/1", "1,5", None, ["'1,5'", "decimal point"]),
        (f"{B}/load_kw/1", 1e300, None, ["1e+300", "1e+09"]),
        (f"{B}/load_kw/1", 10**400, None, ["'b'"]),
        (f"{B}/price_per_kwh/0", float("-inf"), None, ["-inf"]),
        (f"{B}/price_per_kwh", [1], None, ["tariff"]),
        (f"{B}/price_per_kwh", GONE, f"{B}/tariff", ["neither"]),
        (f"{B}/pv_kw", [1, -1], f"{B}/pv_kw/1", ["from 0"]),
        (f"{B}/tariff", "dynamic", None, ["both"]),
        (f"{B}/id", "a", None, ["/households/0", "own id"]),
        (f"{B}/id", 7, None, ["number 2", "text"]),
        (f"{B}/loads_kw", [1, 1], None, ["Did you mean 'load_kw'"]),
        (f"{B}/battery/capacity", 1, None, ["Did you mean 'capacity_kwh'"]),
        (f"{B}/battery/peukert_exponent", 0.9, None, ["at least 1", "lossless"]),
        (f"{B}/battery/rated_power_kw", 0, None, ["at least"]),
        (f"{B}/battery/charge_efficiency", 95, None, ["0.95"]),
        (f"{B}/battery/stored_kwh", 80, None, ["holds 5", "percent"]),
        (f"{B}/battery/reserve_kwh", 20, None, ["holds 5"]),
        (f"{B}/min_share_kwh", 6, None, ["room for 5"]),
        (f"{B}/min_share_kwh", 3, "/farm/energy_kwh", ["by 1 kWh"]),
        ("/households/0/tariff", "Dynamc", None, ["'a'", "Did you mean 'dynamic'"]),
        ("/households", [], None, ["at least 1"]),
        ("/tariffs/0/price_per_kwh", [1, 2, 3], None, ["180 minutes", "Give 2 prices"]),
        ("/tariffs/0/price_per_kwh/1", float("nan"), None, ["'dynamic'"]),
        ("/farm/energy_kwh", -1, None, ["at least 0"]),
        ("/farm/energy_kwh", float("inf"), None, ["Infinity"]),
        ("/step_minutes", 0, None, ["at least"]),
        ("/solver", "LP", None, ["'lp'"]),
        ("/lp_segments", 21, None, ["solver 'lp'"]),
        ("/start", "29.03.2026", None, ["RFC 3339"]),
        ("/start", "2026-03-29T00:00", None, ["time_zone"]),
        ("/start", "9999-12-31T23:00Z", None, ["2199"]),
        ("/time_zone", "Vienna", None, ["'Europe/Vienna'"]),
        ("/time_zone", "../etc", None, ["IANA"]),
    ],
)
def test_the_place_and_the_remedy_are_named(place, value, pointer, words):
    error = problem(post(changed(EXAMPLE, place, value)))
    assert error.pointer == (pointer or place)
    assert [word for word in words if word not in error.message] == [], error.message


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("/farm/surplus_value_per_kwh", 0.1),
        (f"{B}/pv_kw", [0, 1]),
        (f"{B}/min_share_kwh", 1),
        (f"{B}/load_kw", [1, -1]),
        (f"{B}/price_per_kwh", [1, -1]),
        (f"{B}/battery/stored_kwh", 1),
        (f"{B}/battery/peukert_exponent", 1),
    ],
)
def test_the_relaxed_model_refuses_other_inputs_by_name(place, value):
    error = problem(post(changed(EXAMPLE, place, value) | {"model": "relaxed"}))
    assert error.pointer == place
    assert "'exact'" in error.message


def test_the_relaxed_model_takes_spelt_out_defaults():
    request = changed(EXAMPLE, f"{B}/battery/charge_efficiency", 1)
    assert plan(request, model="relaxed") == plan(EXAMPLE, model="relaxed")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"", "empty"),
        (b'{"a": 1,}', "line 1"),
        (b'{\n"currency": "\x80"}', "Line 2"),
        (b"\xff\xfe{\x00\x00", "UTF-16"),
    ],
    ids=["empty", "comma", "code page", "half UTF-16"],
)
def test_unreadable_bodies(body, words):
    assert words in problem(post(body), 400).message


def test_a_repeated_key_is_not_resolved_silently():
    body = json.dumps(EXAMPLE).replace('"id": "b",', '"id": "b:", "load_kw": [9, 9],')
    assert problem(post(body.encode())).pointer == f"{B}/load_kw"


def test_errors_are_capped_and_echo_no_series():
    response = post(day(1, *[home([0.1], [123.456] * 50)] * 100))
    assert len(response.json()["errors"]) == 20
    assert "123.456" not in response.text


def test_the_odd_length_is_blamed_even_when_it_comes_first():
    request = day(1, home([1, 1], [1]), home([1, 1], [1, 1]), home([1, 1], [1, 1]))
    assert problem(post(request)).pointer == "/households/0/load_kw"


ODD_VALUES = [GONE, None, True, "", "\ud800", [], {}, [[1]], 0, -1, 5e-324, 1e-9, 1e9, 1e308]


@settings(max_examples=400)
@given(st.integers(0, 50), st.sampled_from(["auto", "analytic"]), st.data())
def test_any_change_gives_a_proven_plan_or_a_problem(seed, solver, data):
    request = random_day(seed, relaxed=seed % 5 == 0) | {"solver": solver}
    place = data.draw(st.sampled_from(list(pointers(request))))
    response = post(changed(request, place, data.draw(st.sampled_from(ODD_VALUES))))
    if response.status_code == 200:
        assert response.json()["status"] == "optimal"
        assert b"null" not in response.content
    else:
        assert problem(response, 400 if response.status_code == 400 else 422).message
