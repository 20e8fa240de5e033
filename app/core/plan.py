"""A plan, and the one evaluator that says what any plan does and is worth."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from app.core.arrays import ROUNDING, Floats, row_dot
from app.core.community import Community


@dataclass(frozen=True)
class Plan:
    """The decisions: shares in kWh and deliveries in kW. All else follows from the law."""

    community: Community
    share: Floats
    delivered: Floats

    @classmethod
    def from_discharge(cls, community: Community, share: Floats, discharge: Floats) -> Self:
        """Build the plan that draws this much from the batteries."""
        delivered = community.law.delivered_by(discharge)
        cap = community.delivery_cap
        # A step that covers its load leaves exactly 0 for the grid, not 1e-16.
        np.copyto(delivered, cap, where=delivered > cap * (1 - ROUNDING))
        return cls(community, share, delivered)

    @cached_property
    def discharge(self) -> Floats:
        """X, in kW."""
        return self.community.law.discharge_for(self.delivered)

    @cached_property
    def grid(self) -> Floats:
        """What is still bought, in kW."""
        return self.community.demand - self.delivered

    @cached_property
    def energy(self) -> Floats:
        """E, in kWh, at the start of each step and at the end of the last: equation (2)."""
        community = self.community
        energy = np.empty((community.size, community.steps + 1))
        energy[:, 0] = community.stored + community.efficiency * self.share
        np.multiply(self.discharge, -community.step_hours, out=energy[:, 1:])
        return np.cumsum(energy, axis=1, out=energy)

    @cached_property
    def unallocated(self) -> float:
        """What stays at the farm, in kWh."""
        farm = self.community.farm
        left = farm.energy - float(self.share.sum())
        return left if left > 10 * ROUNDING * farm.energy else 0.0

    @cached_property
    def farm_income(self) -> float:
        """What the farm earns with what it keeps."""
        return self.community.farm.surplus_value * self.unallocated

    @cached_property
    def household_gain(self) -> Floats:
        """What each household pays less than it would with no battery and no farm."""
        community = self.community
        avoided = row_dot(community.price, self.delivered)
        return (avoided - self._wear) * community.step_hours

    @cached_property
    def household_cost(self) -> Floats:
        """What each household pays, wear included: equation (1)."""
        community = self.community
        return (row_dot(community.price, self.grid) + self._wear) * community.step_hours

    @property
    def gain(self) -> float:
        """The objective: all households' gains and the farm's income."""
        return float(self.household_gain.sum()) + self.farm_income

    @cached_property
    def _wear(self) -> Floats:
        wear: Floats = self.community.wear * self.discharge.sum(axis=1)
        return wear
