"""The one rule for energy that is worth the same in several places: pro rata."""

from app.core.arrays import Floats, fraction
from app.core.community import Community


def share_pro_rata(community: Community, firm: Floats, with_ties: Floats) -> Floats:
    """Give each household its firm share, and the same fraction of the tied energy it can take."""
    tied = with_ties - firm
    left = community.farm.energy - float(firm.sum())
    return firm + fraction(left, float(tied.sum())) * tied
