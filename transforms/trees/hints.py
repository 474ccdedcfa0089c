"""Near names for those that a model does not define. Each is a search of all, so only the first get one."""

from collections.abc import Collection

from ..study.issues import did_you_mean

_MOST_COMPARISONS = 50_000


class Hints:
    def __init__(self) -> None:
        self._compared = 0

    def near(self, name: str, known: Collection[str]) -> str:
        if self._compared > _MOST_COMPARISONS:
            return ""
        self._compared += len(known)
        return did_you_mean(name, known)
