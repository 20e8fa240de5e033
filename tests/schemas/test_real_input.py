"""Input as it really comes: encodings, clock changes, other resolutions, likely mistakes."""

import codecs
import json

import pytest
from pytest import approx

from app.schemas.request import EXAMPLE
from tests.support.communities import battery, changed, day, home
from tests.support.service import plan, post, problem


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
    ],
)
def test_encodings_give_the_same_bytes(mark, encoding):
    request = changed(EXAMPLE, "/households/0/id", "Müller ☀")
    body = mark + json.dumps(request, ensure_ascii=False, indent=1).encode(encoding)
    assert post(body).content == post(request).content
    assert post(body).json()["households"][0]["id"] == "Müller ☀"


@pytest.mark.parametrize(
    ("start", "hours", "third", "fourth"),
    [
        ("2026-03-29T00:00:00", 23, "T03:00:00+02:00", "T04:00:00+02:00"),
        ("2025-10-25T22:00:00Z", 25, "T02:00:00+02:00", "T02:00:00+01:00"),
    ],
)
def test_step_starts_follow_the_clock_change(start, hours, third, fourth):
    request = day(1, home([0.3] * hours, [1] * hours), start=start, time_zone="Europe/Vienna")
    times = [stamp[10:] for stamp in plan(request)["step_starts"]]
    assert (times[2], times[3], times[-1][:6]) == (third, fourth, "T23:00")


@pytest.mark.parametrize(
    ("start", "words"), [("2026-03-29T02:30", "does not exist"), ("2025-10-26T02:30", "twice")]
)
def test_an_unclear_local_start_is_refused(start, words):
    assert words in problem(post(EXAMPLE | {"start": start, "time_zone": "Europe/Vienna"})).message


@pytest.mark.parametrize(
    ("minutes", "prices", "first_hour"),
    [(120, [0.2], 0.2), (30, [0.1, 0.2, 0.9, 0.9], 0.15), (40, [0.3, 0.6, 0.9], 0.4)],
)
def test_tariffs_of_another_resolution(minutes, prices, first_hour):
    tariffs = [{"id": "t", "step_minutes": minutes, "price_per_kwh": prices}]
    answer = plan(day(0, {"tariff": "t", "load_kw": [1, 0]}, tariffs=tariffs))
    assert answer["cost"] == approx(first_hour)


@pytest.mark.parametrize(
    ("odd", "code"),
    [
        (day(1, home([120], [1])), "price_unit"),
        (day(1, home([0.3], [450])), "load_unit"),
        (day(1, home([0.3], [1], pv_kw=[3000])), "pv_unit"),
        (day(1, home([0.3], [1], battery(5000))), "capacity_unit"),
        (day(1, home([0.3], [1], battery(rated=2500))), "power_unit"),
        (day(1, home([0.3], [-1])), "negative_load"),
        (day(1, home([0.3], [0])), "zero_load"),
        (day(1, home([0.3], [1], battery(reserve_kwh=1))), "stored_below_reserve"),
        (day(1, home([0.3], [1]), step_minutes=0.25), "step_unit"),
        (day(50_000, home([0.3], [1])), "farm_unit"),
        (day(0.5, home([0.3], [1]), model="relaxed"), "relaxed_creates_energy"),
        (day(3, home([0.3, 0.3], [1, 9]), model="relaxed"), "relaxed_exceeds_load"),
    ],
)
def test_likely_mistakes_get_a_warning(odd, code):
    assert [warning["code"] for warning in plan(odd)["warnings"]] == [code]


def test_ordinary_input_gets_no_warning():
    assert plan(EXAMPLE)["warnings"] == []
    assert plan(day(1, home([70], [1])), currency="HUF")["warnings"] == []


def test_null_leaves_an_optional_field_out():
    assert post(EXAMPLE | {"start": None}).content == post(EXAMPLE).content


def test_schedules_can_be_left_out():
    answer = post(EXAMPLE | {"include_schedules": False, "start": "2026-01-01T00:00Z"}).json()
    assert "step_starts" not in answer
    assert not [field for field in answer["households"][0] if field.endswith(("_kw", "gy_kwh"))]
    assert answer["savings"] == approx(0.7)
