"""Everything that `hazscreen tree` says of one model, as plain data."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ...engines.arrays import Floats, settled
from ...engines.ranking import rank
from ...engines.trees.bounds import probability_bounds
from ...engines.trees.budget import NODE_LIMIT, BudgetError, Limits
from ...engines.trees.cut_sets import CutSets
from ...engines.trees.inference import Inference
from ...engines.trees.logic import gate_by_gate
from ..study.issues import InputRefusedError, listing
from .model import Change, Node
from .network import build_network, critical_path
from .structure import Structure
from .what_if import stressed, without

Report = dict[str, Any]
_MOVERS = 5
_STEPS_A_NODE = 50
"""Of what is done in Python for each node and input of a model, in one what-if."""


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
    variants, limits = _variants(structure, asked), Limits.of(asked.node_limit)
    report: Report = {
        "name": model.name,
        "source": model.source or None,
        "top": None if top is None else structure.nodes[top].name,
        "probability": None,
        "bounds": None,
        "gate_by_gate": None,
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
        "left_out": {},
    }
    root = structure.logic.size - 1 if top is None else top
    inference = Inference(structure.logic, root, given, limits)
    prior = np.full(structure.logic.size, np.nan)
    prior[: structure.logic.events] = structure.probabilities
    if inference.has(root):
        prior = inference.priors(structure.probabilities)
        report |= _outcomes(structure, prior)
    for name, event in report["events"].items():
        event["prior"] = prior[structure.number[name]]
    if inference.past:
        _add_bounds(report, structure, inference, prior)
    if report["given"] and inference.has(inference.evidence):
        _add_posteriors(report, structure, inference, asked)
    if top is not None:
        _add_gate_by_gate(report, structure, limits)
    if top is not None and inference.has(top):
        report["probability"] = prior[top]
        for measure, values in inference.importance(structure.probabilities)._asdict().items():
            for event, value in zip(structure.events, values, strict=True):
                report["events"].get(event.name, {})[measure] = value
        cut_sets = _add_cut_sets(report, structure, inference, asked)
        _add_paths(report, structure, prior, asked, limits)
        _add_what_ifs(report, structure, inference, prior, cut_sets, variants)
    return _plain(report)


def leave_out(report: Report, stage: str, why: str) -> None:
    report["left_out"][stage] = why
    report["notes"].append(why)


def _past(report: Report, stage: str, what: str) -> None:
    leave_out(report, stage, f"{what} A higher --node-limit may give more.")


def model_order(structure: Structure) -> list[Node]:
    """The nodes that have names, as the author listed them."""
    added = [node for node in structure.nodes if node.name not in structure.model.nodes]
    return [node for node in (*structure.model.nodes.values(), *added) if not node.hidden]


def _variants(structure: Structure, asked: Questions) -> dict[str, Callable[[], Floats]]:
    """A model may have more stresses than the budget allows, so they are worked out later."""
    variants: dict[str, Callable[[], Floats]] = {
        name: partial(stressed, structure, changes) for name, changes in structure.model.stresses.items()
    }
    if asked.stress:
        variants["--stress"] = stressed(structure, asked.stress).copy
    if asked.removed:
        variants[f"without {', '.join(asked.removed)}"] = without(structure, asked.removed).copy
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


def _add_gate_by_gate(report: Report, structure: Structure, limits: Limits) -> None:
    if sum(len(gate.inputs) * gate.minimum for gate in structure.logic.gates) // 32 > limits.gate_by_gate:
        _past(
            report,
            "gate_by_gate",
            f"The gate-by-gate figure takes more than {limits.gate_by_gate:,} steps, and is left out.",
        )
    else:
        report["gate_by_gate"] = gate_by_gate(structure.tree_alone(), structure.probabilities)[structure.top]


def _add_bounds(report: Report, structure: Structure, inference: Inference, prior: Floats) -> None:
    root, exact = inference.top, inference.has(inference.top)
    bounds = probability_bounds(structure.logic, root, structure.probabilities, prior, inference.limits)

    def labelled(pair: Floats) -> Report:
        return {"lower": pair[0], "upper": pair[1]}

    for name, event in report["events"].items():
        lower, upper = pair = bounds[structure.number[name]]
        event |= {"prior": lower} if lower == upper else {"bounds": labelled(pair)}
    report["bounds"] = None if structure.top is None or exact else labelled(bounds[root])
    report["outcome_bounds"] = {
        " to ".join(filter(None, (outcome.initiating_event, outcome.name))): labelled(pair)
        for outcome, pair in zip(
            structure.model.outcomes, structure.outcome_probabilities(bounds), strict=True
        )
    }
    cause = f"The decision diagram needs more than {inference.past}."
    if not exact:
        _past(
            report,
            "probability",
            f"{cause} These are bounds, not exact results, and there are no posteriors, importance,"
            " cut sets, paths or what-ifs.",
        )
        return
    if missing := [name for name in report["events"] if not inference.has(structure.number[name])]:
        missing_gates = (
            f" These have only priors or bounds, and no path or what-if passes them: {listing(missing, 3)}."
        )
    else:
        missing_gates = ""
    _past(report, "gates", f"{cause} Some gates or outcomes were not built.{missing_gates}")
    if report["given"] and not inference.has(inference.evidence):
        _past(report, "posteriors", "What --given says is among them, so there are no posteriors.")


def _add_posteriors(report: Report, structure: Structure, inference: Inference, asked: Questions) -> None:
    beliefs = inference.beliefs(structure.probabilities[:, None])
    if asked.given and beliefs.evidence[0] == 0:
        raise InputRefusedError("What --given says cannot happen in this model. Take some of it away.")
    report["given_probability"], posterior, rov = (
        beliefs.evidence[0],
        beliefs.posterior[:, 0],
        beliefs.rov[:, 0],
    )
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
        return
    gates = (structure.nodes[gate] for gate in inference.gates_without_posterior)
    if missing := [gate.name for gate in gates if not gate.hidden]:
        _past(
            report,
            "gate_posteriors",
            f"The posteriors of {len(missing):,} gates are past the budget of"
            f" {inference.limits.gate_posteriors:,} steps, and are left out: {listing(missing, 3)}.",
        )


def _cut_set(structure: Structure, probability: float, events: tuple[int, ...]) -> Report:
    return {"events": [structure.nodes[event].name for event in events], "probability": probability}


def _add_cut_sets(
    report: Report, structure: Structure, inference: Inference, asked: Questions
) -> CutSets | None:
    coherent = structure.logic.coherent(inference.top)
    try:
        cut_sets = CutSets(inference.top_diagram, coherent=coherent, limits=inference.limits)
    except BudgetError as error:
        _past(report, "cut_sets", f"The cut sets need more than {error}, and are neither counted nor listed.")
        return None
    report["cut_set_count"] = cut_sets.count
    report["cut_sets"] = [
        _cut_set(structure, *found)
        for found in cut_sets.most_probable(structure.probabilities, asked.cut_sets)
    ]
    if len(report["cut_sets"]) < min(asked.cut_sets, report["cut_set_count"]):
        _past(
            report,
            "cut_set_list",
            f"Only {len(report['cut_sets']):,} cut sets are listed:"
            f" more would take over {inference.limits.listing:,} steps.",
        )
    if not coherent:
        report["notes"].append(
            "The tree has NOT or XOR gates. Its cut sets leave out the events that must not happen."
        )
    return cut_sets


def _add_paths(report: Report, structure: Structure, prior: Floats, asked: Questions, limits: Limits) -> None:
    report["critical_path"] = critical_path(structure, prior)
    try:
        network = build_network(structure, prior, limits.paths)
    except BudgetError as error:
        _past(report, "paths", f"The network needs more than {error}, so only the critical path is given.")
        return
    sources = [network.named(asked.start)] if asked.start else [[start] for start in network.starts]
    targets = (
        network.named(asked.end)[-1:] if asked.end else dict.fromkeys([network.ends[0], network.ends[-1]])
    )
    searches = [(source, target) for source in sources for target in targets]
    each = max(map(len, sources), default=1)
    fitting, count = network.affordable(len(searches) * each, limits.paths)
    lists = [network.likeliest(*ends, min(count, asked.paths)) for ends in searches[: fitting // each]]
    found = [path for paths in lists for path in paths]
    if len(lists) < len(searches) or (count < asked.paths and count in map(len, lists)):
        _past(
            report,
            "paths",
            f"Only {len(found):,} paths are listed: more would take over {limits.paths:,} steps.",
        )
    report["paths"] = [path.described() for path in found]
    if (critical := report["critical_path"]) and not any(critical["nodes"] == path.nodes for path in found):
        # Of several that tie, the list shows the critical one.
        for path in report["paths"]:
            ends = all(path["nodes"][at] == critical["nodes"][at] for at in (0, -1))
            if ends and math.isclose(path["entropy"], critical["entropy"]):
                path |= critical
                break
    if (asked.start or asked.end) and not found and not {"paths", "gates"} & set(report["left_out"]):
        report["notes"].append(
            "No single path joins those nodes. One runs only upwards, and only through OR gates."
        )


def _add_what_ifs(
    report: Report,
    structure: Structure,
    inference: Inference,
    prior: Floats,
    cut_sets: CutSets | None,
    variants: dict[str, Callable[[], Floats]],
) -> None:
    """Those that were asked for are always given, and then the model's own for as long as they fit."""
    logic, stresses = structure.logic, structure.model.stresses
    each = _STEPS_A_NODE * (logic.size + sum(len(gate.inputs) for gate in logic.gates))
    each += (inference.gate_diagram.size + (cut_sets.diagram.size if cut_sets else 0)) // 4
    spent, missing = 0, []
    for name, probabilities in variants.items():
        spent += each + logic.events * len(stresses.get(name, ()))
        if name in stresses and spent > inference.limits.what_if:
            missing.append(name)
        else:
            report["what_if"].append(
                _what_if(name, structure, prior, inference.priors(probabilities()), cut_sets)
            )
    if missing:
        _past(
            report,
            "what_if",
            f"{len(missing):,} stresses are past the budget of {inference.limits.what_if:,} steps, and are"
            f" left out: {listing(missing, 3)}.",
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
        (name for name, (was, now) in moves.items() if abs(now - was) > 0),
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
