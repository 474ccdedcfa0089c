"""A study's layers, and the indexes that are built on them when first needed."""

from functools import cached_property

import pandas as pd

from ...data.settings import Eri
from ..read.layers.surroundings import Layer
from ..store.digests import digest
from ..study.issues import IssueLog
from .reach import Ground
from .water.spills import Waters


class Region:
    def __init__(self, layers: list[Layer], eri: Eri, log: IssueLog) -> None:
        self.layers, self.eri = layers, eri
        self.ground, self.waters = Ground(layers), Waters(layers, eri, log)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """A worker gets the layers, and builds its own indexes."""
        return Region, (self.layers, self.eri, IssueLog())

    @cached_property
    def digest(self) -> str:
        """Of what was read, whichever files and settings gave it."""
        return digest(
            [
                vars(layer)
                | {"coverage": None if layer.coverage is None else pd.DataFrame({"shape": layer.coverage})}
                for layer in self.layers
            ]
        )
