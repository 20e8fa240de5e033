"""What each step would discharge, as a function of what a kWh inside the battery costs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from app.core.arrays import Floats, Indices, row_dot, sum_by
from app.core.battery import BatteryLaw

_TINY = 1e-300
_RELAXED_FOOT = -460.0
"""log(X/Ψ) at which a relaxed ramp, which never quite reaches 0, is taken to start."""


@dataclass(frozen=True)
class DischargeCurve:
    """The X that maximises P·g⁻¹(X) − w·X in each step, for a level w per household.

    A step is a *block*, its lossless part, taken whole once w < P, and, where it can
    deliver beyond the knee, a *ramp* on top: X = Ψ (P / (α w))^β with β = α / (α − 1),
    which is equation (9) corrected. Ramps are few, so they are kept as a flat list, and in
    logarithms because β is 10,001 for α = 1.0001.
    """

    price: Floats
    block: Floats
    ramp_cell: Indices
    ramp_row: Indices
    ramp_log_price: Floats
    ramp_beta: Floats
    ramp_rated: Floats
    ramp_top: Floats
    ramp_foot: float

    @classmethod
    def build(cls, law: BatteryLaw, price: Floats, delivery_cap: Floats, relaxed: bool) -> Self:
        """Split every step into its block and its ramp."""
        knee = law.knee[:, None]
        cell = np.flatnonzero(delivery_cap > knee)
        row = cell // price.shape[1]
        alpha, rated = law.exponent[row], law.rated_power[row]
        foot = _RELAXED_FOOT if relaxed else 0.0
        ramp_price = price.take(cell)
        log_price = np.log(np.maximum(ramp_price / alpha, _TINY))
        top = alpha * np.log(np.maximum(delivery_cap.take(cell) / rated, _TINY))
        return cls(
            price=price,
            block=np.minimum(delivery_cap, knee),
            ramp_cell=cell,
            ramp_row=row,
            ramp_log_price=np.where(ramp_price > 0, log_price, -np.inf),
            ramp_beta=alpha / (alpha - 1),
            ramp_rated=rated,
            ramp_top=np.maximum(top, foot),
            ramp_foot=foot,
        )

    def discharge(self, level: Floats) -> Floats:
        """Return each step's best discharge in kW."""
        result: Floats = self.block * (self.price > level[:, None])
        result.ravel()[self.ramp_cell] += self.ramp_discharge(level)
        return result

    def total(self, level: Floats) -> Floats:
        """Return `discharge` summed over the steps, without building it."""
        blocks = row_dot(self.block, self.price > level[:, None])
        return blocks + sum_by(self.ramp_row, self.ramp_discharge(level), len(level))

    def ramp_discharge(self, level: Floats) -> Floats:
        """Return each ramp's best discharge beyond the knee."""
        log_level = np.log(np.maximum(level, _TINY))
        height = self.ramp_beta * (self.ramp_log_price - log_level[self.ramp_row])
        return self._rise(np.minimum(np.maximum(height, self.ramp_foot), self.ramp_top))

    @cached_property
    def ramp_size(self) -> Floats:
        """Each ramp's discharge beyond the knee when it delivers all it may."""
        return self._rise(self.ramp_top)

    @cached_property
    def ramp_levels(self) -> tuple[Floats, Floats]:
        """The levels at which each ramp starts to rise, and at which it is full."""
        start = np.exp(self.ramp_log_price - self.ramp_foot / self.ramp_beta)
        return start, np.exp(self.ramp_log_price - self.ramp_top / self.ramp_beta)

    def _rise(self, height: Floats) -> Floats:
        result: Floats = self.ramp_rated * (np.exp(height) - np.exp(self.ramp_foot))
        return result
