"""Work that the tests share. Hundreds of small studies have the same site, layers or substances.

A function here runs once in a process for the same arguments, all of which are in its key, as are the
limits. Each caller gets a copy of the answer, and of what was logged.
"""

import pickle
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock
from uuid import uuid4

from hazscreen.flows import reading, sites
from hazscreen.transforms.chemicals import stock
from hazscreen.transforms.measure.footprints import domino, exposure
from hazscreen.transforms.measure.reach import Ground
from hazscreen.transforms.measure.region import Region
from hazscreen.transforms.read.layers import surroundings
from hazscreen.transforms.score import hca, hca_factors, on_the_ground
from hazscreen.transforms.study.issues import InputRefusedError, IssueLog
from hazscreen.transforms.study.limits import LIMITS


def _known_by(argument):
    if isinstance(argument, Path):
        # Other formats may have parts beside them.
        return (argument.name, argument.read_bytes()) if argument.suffix == ".gpkg" else uuid4()
    if isinstance(argument, Ground):
        return argument.layers
    return None if isinstance(argument, IssueLog) else argument


def shared(function):
    known = {}

    def call(*arguments, **options):
        logs = [each for each in arguments if isinstance(each, IssueLog)]
        key = pickle.dumps((list(map(_known_by, arguments)), options, LIMITS))
        if key not in known:
            said = IssueLog()
            own = [said if isinstance(each, IssueLog) else each for each in arguments]
            try:
                answer = function(*own, **options)
            except InputRefusedError:
                return function(*arguments, **options)
            known[key] = (answer if isinstance(answer, Region) else pickle.dumps(answer)), said
        answer, said = known[key]
        for log in logs:
            log.extend(said)
        return pickle.loads(answer) if isinstance(answer, bytes) else answer

    return call


_SHARED = [
    (module, name, shared(getattr(module, name)))
    for module, names in {
        stock: ["describe", "list_and_screen"],
        reading: ["Region"],
        surroundings: ["read_features"],
        sites: ["measure_receptors"],
        on_the_ground: ["_accidents"],
        domino: ["find_domino_groups"],
        exposure: ["expose"],
        hca: ["gather_factors"],
        hca_factors: ["answer_factors", "receptor_factors"],
    }.items()
    for name in names
]


@contextmanager
def sharing():
    with ExitStack() as stack:
        for patch in _SHARED:
            stack.enter_context(mock.patch.object(*patch))
        yield
