"""Bundled examples. All are synthetic: no real household or market is behind them."""

from importlib.resources import files

SAMPLE_OPTIONS = (
    "--households members.csv --load meters.csv --price prices.csv --time-zone Europe/Vienna "
    "--farm-energy-kwh 40 --fee-per-kwh 0.11 --vat-percent 20"
)


def example_request() -> bytes:
    """Return the request for a synthetic community's day."""
    return files(__name__).joinpath("community.json").read_bytes()


def sample_files() -> dict[str, bytes]:
    """Return the files of a synthetic community, by name."""
    found = (each for each in files(__name__).iterdir() if each.name.endswith((".csv", ".json")))
    return {each.name: each.read_bytes() for each in sorted(found, key=lambda each: each.name)}
