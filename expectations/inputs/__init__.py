"""The tables that a study can supply."""

from .chemicals import CHEMICALS, INVENTORY, THRESHOLDS
from .establishments import ESTABLISHMENTS
from .releases import CONSEQUENCES, SCENARIOS
from .survey import SURVEY

INPUTS = (ESTABLISHMENTS, SURVEY, INVENTORY, SCENARIOS, CONSEQUENCES, CHEMICALS, THRESHOLDS)
