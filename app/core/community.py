"""A validated problem, as frozen arrays. Symbols and units are in docs/model.md."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from app.core.arrays import Floats, Indices, Mask
from app.core.battery import BatteryLaw
from app.core.curve import DischargeCurve


@dataclass(frozen=True)
class Farm:
    """What the households share."""

    energy: float
    surplus_value: float = 0.0

    def part(self, stake: float) -> Self:
        """Return a slice of the farm."""
        return replace(self, energy=self.energy * stake)


@dataclass(frozen=True)
class Community:
    """Every array has one row per household; `price` and `demand` have a column per step.

    A home without a battery has capacity 0 and max_output 0.
    """

    step_hours: float
    farm: Farm
    relaxed: bool
    price: Floats
    demand: Floats
    ownership: Floats
    min_share: Floats
    share_limit: Floats
    """An imposed upper bound on the share; infinite unless a policy or a sweep fixes it."""
    capacity: Floats
    rated_power: Floats
    exponent: Floats
    stored: Floats
    reserve: Floats
    max_output: Floats
    efficiency: Floats
    wear: Floats

    def __post_init__(self) -> None:
        for array in self.arrays().values():
            array.flags.writeable = False

    def arrays(self) -> dict[str, Floats]:
        """Return all that describes the households, by field name."""
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {name: value for name, value in values if isinstance(value, np.ndarray)}

    def select(self, rows: Indices) -> Self:
        """Return these households alone, with the whole farm."""
        chosen: dict[str, Any] = {name: array[rows] for name, array in self.arrays().items()}
        return replace(self, **chosen)

    @property
    def size(self) -> int:
        """The number of households."""
        return len(self.price)

    @property
    def steps(self) -> int:
        """The number of steps."""
        return int(self.price.shape[1])

    @cached_property
    def floor(self) -> Floats:
        """The energy below which a battery is never discharged."""
        return np.minimum(self.reserve, self.stored)

    @cached_property
    def spare(self) -> Floats:
        """The energy that a household may use without any share."""
        return self.stored - self.floor

    @cached_property
    def room(self) -> Floats:
        """The share that fills the battery."""
        return (self.capacity - self.stored) / self.efficiency

    @cached_property
    def max_share(self) -> Floats:
        """The largest share allowed. The relaxed model also holds it to the day's load."""
        most = np.minimum(self.room, self.share_limit)
        if self.relaxed:
            most = np.minimum(most, self.demand.sum(axis=1) * self.step_hours)
        return np.maximum(most, self.min_share)

    @cached_property
    def reachable_share(self) -> Floats:
        """The largest share that the farm could also provide."""
        return np.minimum(self.max_share, self.farm.energy)

    @cached_property
    def has_battery(self) -> Mask:
        """Whether the household has a battery, be it of no capacity."""
        return (self.capacity > 0) | (self.max_output > 0)

    @cached_property
    def law(self) -> BatteryLaw:
        """The battery law of the chosen model."""
        knee = np.where(self.exponent > 1, 0.0 if self.relaxed else self.rated_power, np.inf)
        return BatteryLaw(self.rated_power, self.exponent, knee)

    @cached_property
    def delivery_cap(self) -> Floats:
        """The most that each step may deliver."""
        if not self.relaxed:
            return np.minimum(self.demand, self.max_output[:, None])
        # The relaxed model has no limit per step. This one is out of reach and keeps sums finite.
        beyond = np.full((self.size, 1), 2 * self.farm.energy / self.step_hours)
        return np.repeat(self.law.delivered_by(beyond), self.steps, axis=1)

    @cached_property
    def curve(self) -> DischargeCurve:
        """Each step's best discharge at any level."""
        return DischargeCurve.build(self.law, self.price, self.delivery_cap, self.relaxed)

    def usable_energy(self, share: Floats) -> Floats:
        """Return the energy that each household may discharge with this share."""
        return self.spare + self.efficiency * share

    def share_for(self, energy: Floats) -> Floats:
        """Return the allowed share that comes closest to providing this energy."""
        share: Floats = (energy - self.spare) / self.efficiency
        return np.minimum(np.maximum(share, self.min_share), self.max_share)
