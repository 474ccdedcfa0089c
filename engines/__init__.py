"""The mathematics. Arrays in, arrays out: no files, no pandas, no Prefect.

The names in `__all__` are public. The modules behind them may change between releases.
"""

from .ahi import accident_hazard_index
from .eri import environmental_risk_index, severity_index, tolerability
from .hca import hca_risk

__all__ = [
    "accident_hazard_index",
    "environmental_risk_index",
    "hca_risk",
    "severity_index",
    "tolerability",
]
