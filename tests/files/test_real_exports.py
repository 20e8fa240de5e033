from datetime import datetime

import pytest
from pytest import approx

from tests.support.service import SHARED, needs_shared, problem
from tests.support.uploads import series, try_series

pytestmark = needs_shared
MWH, QUARTER = 1000, 0.25

# The last three figures: what turns a value into the file's own unit, the first value, the sum.
EXPORTS = {
    "price_smard_2024-10.csv": ("2024-10-26T00:00+02:00", 73, 60, MWH, 115.29, 7371.93),
    "price_energy-charts_de-lu.json": ("2024-12-09T23:00Z", 48, 60, MWH, 92.85, 9995.35),
    "price_awattar_at_2026-03-29.json": ("2026-03-29T00:00+01:00", 24, 60, MWH, 116.67, 2005.34),
    "price_nordpool_se3.json": ("2024-11-04T23:00Z", 24, 60, MWH, 21.54, 1857.17),
    "price_entsoe_old_layout.csv": ("2024-03-31T00:00+01:00", 23, 60, MWH, 75.7, 1275.24),
    "price_entsoe_new_layout.csv": ("2026-05-01T00:00+02:00", 96, 15, MWH, 120.74, -2.33),
    "price_entsoe_a44_layout.xml": ("2025-10-25T22:00Z", 100, 15, MWH, 105, 7712),
    "meter_fluvius_en.csv": ("2023-10-28T00:00+02:00", 292, 15, QUARTER, 0.119, 73.539),
    "meter_enedis_courbe.csv": ("2023-10-28T00:00+02:00", 146, 30, 1000, 462, 121972),
    "meter_wienernetze.csv": ("2023-10-28T00:00+02:00", 292, 15, QUARTER, 0.171, 53.082),
    "meter_netznoe_energy_community.csv": ("2024-01-01T00:00+01", 960, 15, QUARTER, 0.461, 524.138),
    "meter_e-redes.xlsx": ("2023-12-01T00:00Z", 1062, 15, 1, 0.084, 989.348),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_each_export_gives_its_known_readings(name):
    start, steps, minutes, factor, first, total = EXPORTS[name]
    answer = series(
        (SHARED / "exports" / name).read_bytes(),
        "price" if name.startswith("price") else "load",
        time_zone="Europe/Lisbon" if "redes" in name else "Europe/Vienna",
        column="Deutschland/Luxemburg" if "smard" in name else None,
    )
    values = answer["series"][0]["values"]
    assert datetime.fromisoformat(answer["start"]) == datetime.fromisoformat(start)
    assert (len(values), answer["step_minutes"]) == (steps, minutes)
    assert (values[0] * factor, sum(values) * factor) == approx((first, total), abs=1e-6)


def test_a_file_of_many_zones_asks_for_the_column():
    data = (SHARED / "exports" / "price_smard_2024-10.csv").read_bytes()
    message = problem(try_series(data, "price")).message
    assert "`column`" in message
    assert "Deutschland/Luxemburg" in message
