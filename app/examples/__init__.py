"""Bundled examples. All are synthetic: no real household or market is behind them."""

from importlib.resources import files


def example_request() -> bytes:
    """Return the request for a synthetic community's day."""
    return files(__name__).joinpath("community.json").read_bytes()
