"""Everything that `hazscreen tree` says of one model, as plain data."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...engines.arrays import Floats, settled
from ...engines.ranking import rank
from ...engines.trees.bounds import probability_bounds
from ...engines.trees.compile import NODE_LIMIT, NodeLimitError
from ...engines.trees.cut_sets import CutSets
from ...engines.trees.inference import GATE_POSTERIOR_SHARE, Inference
from ...engines.trees.logic import gate_by_gate
from ..study.issues import InputRefusedError, listing
from .model import Change, Node
from .network import build_network, critical_path
from .structure import Structure
from .what_if import stressed, without

Report = dict[str, Any]
_MOVERS = 5


@dataclass
class Questions:
    given: dict[str, bool] = field(default_factory=dict)
    removed: list[str] = field(default_factory=list)
    stress: list[Change] = field(default_factory=list)
    start: str | None = None
    end: str | None = None
    paths: int = 1
    cut_sets: int = 5
    node_limit: int = NODE_LIMIT


def analyse(structure: Structure, asked: Questions) -> Report:
    model, top = structure.model, structure.top
    if top is None and not model.outcomes:
        raise InputRefusedError(
            f"{model.name}: the model has no gate and no event tree. Give the file that has them too."
        )
    given = {structure.find(name, "--given"): happened for name, happened in asked.given.items()}
    variants = _variants(structure, asked)
    report: Report = {
        "name": model.name,
        "source": model.source or None,
        "top": None if top is None else structure.nodes[top].name,
        "probability": None,
        "bounds": None,
        "gate_by_gate": (
            None if top is None else gate_by_gate(structure.tree_alone(), structure.probabilities)[top]
        ),
        "cut_set_count": None,
        "cut_sets": [],
        "critical_path": None,
        "paths": [],
        "given": asked.given or ({} if top is None else {structure.nodes[top].name: True}),
        "given_probability": None,
        "barriers": model.barriers,
        "outcomes": {},
        "sequences": {},
        "what_if": [],
        "hazop": model.hazop,
        "not_modelled": [row["deviation"] for row in model.hazop if not row["events"]],
        "events": {node.name: _about(node) for node in model_order(structure)},
        "notes": list(model.notes),
    }
    root = structure.logic.size - 1 if top is None else top
    try:
        inference = Inference(structure.logic, root, given, asked.node_limit)
    except NodeLimitError as error:
        _add_bounds(report, structure, root, asked.node_limit, str(error))
        return _plain(report)
    beliefs = inference.beliefs(np.column_stack([structure.probabilities, *variants.values()]))
    prior = beliefs.prior[:, 0]
    if given and beliefs.evidence[0] == 0:
        raise InputRefusedError("What --given says cannot happen in this model. Take some of it away.")
    report |= _outcomes(structure, prior)
    for name, event in report["events"].items():
        event["prior"] = prior[structure.number[name]]
    if report["given"]:
        report["given_probability"] = beliefs.evidence[0]
        _add_posteriors(report, structure, inference, beliefs.posterior[:, 0], beliefs.rov[:, 0])
    if top is not None:
        report["probability"] = prior[top]
        for measure, values in inference.importance(structure.probabilities)._asdict().items():
            for event, value in zip(structure.events, values, strict=True):
                report["events"].get(event.name, {})[measure] = value
        cut_sets = _add_cut_sets(report, structure, inference, asked)
        _add_paths(report, structure, prior, asked)
        for name, its_prior in zip(variants, beliefs.prior.T[1:], strict=True):
            report["what_if"].append(_what_if(name, structure, prior, its_prior, cut_sets))
    return _plain(report)


def model_order(structure: Structure) -> list[Node]:
    """The nodes that have names, as the author listed them."""
    added = [node for node in structure.nodes if node.name not in structure.model.nodes]
    return [node for node in (*structure.model.nodes.values(), *added) if not node.hidden]


def _variants(structure: Structure, asked: Questions) -> dict[str, Floats]:
    variants = {name: stressed(structure, changes) for name, changes in structure.model.stresses.items()}
    if asked.stress:
        variants["--stress"] = stressed(structure, asked.stress)
    if asked.removed:
        variants[f"without {', '.join(asked.removed)}"] = without(structure, asked.removed)
    if structure.top is None and (variants or asked.start or asked.end):
        raise InputRefusedError(
            "Paths, --stress and --without need a top event, and this model has only event trees."
        )
    return variants


def _about(node: Node) -> Report:
    about = {"label": node.label, "kind": node.kind, "prior": None, "posterior": None, "rov": None}
    if node.kind != "basic":
        return about
    basis = "given" if node.probability is not None else "judged"
    return about | {
        "basis": (
            f"{basis}, updated by {node.observed[0]:g} of {node.observed[1]:g}" if node.observed else basis
        )
    }


def _outcomes(structure: Structure, prior: Floats) -> Report:
    found: Report = {"outcomes": {}, "sequences": {}}
    for outcome, value in zip(structure.model.outcomes, structure.outcome_probabilities(prior), strict=True):
        (
            found["sequences"].setdefault(outcome.initiating_event, {})
            if outcome.initiating_event
            else found["outcomes"]
        )[outcome.name] = value
    return found


def _add_bounds(report: Report, structure: Structure, root: int, node_limit: int, cause: str) -> None:
    bounds = probability_bounds(structure.logic, root, structure.probabilities, node_limit)

    def labelled(pair: Floats) -> Report:
        return {"lower": pair[0], "upper": pair[1]}

    for name, event in report["events"].items():
        lower, upper = pair = bounds[structure.number[name]]
        event |= {"prior": lower} if lower == upper else {"bounds": labelled(pair)}
    report["bounds"] = None if structure.top is None else labelled(bounds[root])
    report["outcome_bounds"] = {
        " to ".join(filter(None, (outcome.initiating_event, outcome.name))): labelled(pair)
        for outcome, pair in zip(
            structure.model.outcomes, structure.outcome_probabilities(bounds), strict=True
        )
    }
    report["notes"].append(
        f"{cause} These are bounds, not exact results, and there are no posteriors, cut sets, paths or"
        " what-ifs. A higher --node-limit may give them."
    )


def _add_posteriors(
    report: Report, structure: Structure, inference: Inference, posterior: Floats, rov: Floats
) -> None:
    for name, event in report["events"].items():
        event["posterior"], event["rov"] = posterior[structure.number[name]], rov[structure.number[name]]
    basic = [event for event in report["events"].values() if event["kind"] == "basic"]
    # Digits past these are rounding error, which must not order events that tie.
    for event, place in zip(
        basic, rank(settled([event["rov"] + 1 for event in basic], digits=9)), strict=True
    ):
        event["rov_rank"] = None if np.isnan(place) else int(place)
    if report["given_probability"] == 0:
        report["notes"].append("The top event cannot happen, so there are no posteriors.")
    elif inference.gates_without_posterior:
        missing = [name for name, event in report["events"].items() if np.isnan(event["posterior"])]
        budget = inference.node_limit // GATE_POSTERIOR_SHARE
        report["notes"] += [
            f"The posteriors of {len(missing)} gates would take over {budget:,} nodes, and are left out:"
            f" {listing(missing, 3)}. A higher --node-limit gives more."
        ] * bool(missing)


def _cut_set(structure: Structure, probability: float, events: tuple[int, ...]) -> Report:
    return {"events": [structure.nodes[event].name for event in events], "probability": probability}


def _add_cut_sets(
    report: Report, structure: Structure, inference: Inference, asked: Questions
) -> CutSets | None:
    coherent = structure.logic.coherent(inference.top)
    try:
        cut_sets = CutSets(inference.top_diagram, coherent=coherent, node_limit=asked.node_limit)
    except NodeLimitError as error:
        report["notes"].append(f"{error} A higher --node-limit may give them.")
        return None
    report["cut_set_count"] = cut_sets.count
    report["cut_sets"] = [
        _cut_set(structure, *found)
        for found in cut_sets.most_probable(structure.probabilities, asked.cut_sets)
    ]
    if not coherent:
        report["notes"].append(
            "The tree has NOT or XOR gates. Its cut sets leave out the events that must not happen."
        )
    return cut_sets


def _add_paths(report: Report, structure: Structure, prior: Floats, asked: Questions) -> None:
    network = build_network(structure, prior)
    report["critical_path"] = critical_path(structure, prior)
    sources = [network.named(asked.start)] if asked.start else [[start] for start in network.starts]
    targets = (
        network.named(asked.end)[-1:] if asked.end else dict.fromkeys([network.ends[0], network.ends[-1]])
    )
    found = [
        path
        for source in sources
        for target in targets
        for path in network.likeliest(source, target, asked.paths)
    ]
    report["paths"] = [path.described() for path in found]
    if (critical := report["critical_path"]) and not any(critical["nodes"] == path.nodes for path in found):
        # Of several that tie, the list shows the critical one.
        for path in report["paths"]:
            ends = all(path["nodes"][at] == critical["nodes"][at] for at in (0, -1))
            if ends and math.isclose(path["entropy"], critical["entropy"]):
                path |= critical
                break
    if (asked.start or asked.end) and not found:
        report["notes"].append(
            "No single path joins those nodes. One runs only upwards, and only through OR gates."
        )


def _what_if(
    name: str, structure: Structure, before: Floats, prior: Floats, cut_sets: CutSets | None
) -> Report:
    top = structure.top
    gates = [
        node for node in model_order(structure) if node.kind != "basic" and structure.number[node.name] != top
    ]
    moves = {
        node.name: (before[structure.number[node.name]], prior[structure.number[node.name]]) for node in gates
    }
    largest = sorted(
        (name for name, (was, now) in moves.items() if was != now),
        key=lambda name: -abs(moves[name][1] - moves[name][0]),
    )
    likeliest = cut_sets.most_probable(prior[: structure.logic.events], 1) if cut_sets else []
    return {
        "name": name,
        "probability": prior[top],
        **_outcomes(structure, prior),
        "critical_path": critical_path(structure, prior),
        "cut_set": next((_cut_set(structure, *found) for found in likeliest), None),
        "moved": {name: {"before": moves[name][0], "after": moves[name][1]} for name in largest[:_MOVERS]},
    }


def _plain(value: Any) -> Any:
    """As JSON has it: an unknown is null, and an infinity is the word."""
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return None if math.isnan(value) else "infinite" if math.isinf(value) else float(value)
    return value
