"""A study's layers, and the indexes that are built on them when first needed."""

from ...data.settings import Eri
from ..read.layers.surroundings import Layer
from ..study.issues import IssueLog
from .reach import Ground
from .water.spills import Waters


class Region:
    def __init__(self, layers: list[Layer], eri: Eri, log: IssueLog) -> None:
        self.layers, self.eri = layers, eri
        self.ground, self.waters = Ground(layers), Waters(layers, eri, log)
        self.has_intakes = len(self.waters.uses.intakes) > 0

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """A copy gets the layers, and builds its own indexes."""
        return Region, (self.layers, self.eri, IssueLog())
