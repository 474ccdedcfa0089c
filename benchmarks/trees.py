"""Fault trees beside pyAgrum, and beside SCRAM if it is on the PATH. The Aralia trees are checked in full."""

import csv
import shutil
import subprocess
import time
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyagrum
from timing import SHARED, report, timed

from hazscreen.engines.trees.inference import Beliefs, Inference
from hazscreen.flows.cli.terminal.tree_options import load_structure
from hazscreen.transforms.trees.analysis import Questions, analyse, model_order
from hazscreen.transforms.trees.exports import as_xdsl
from hazscreen.transforms.trees.structure import Structure

SITES, PYAGRUM_SITES = 100_000, 200


def load(name: str) -> Structure:
    return load_structure([name], None, 8760, [])[0]


def beside_pyagrum(name: str, folder: Path) -> None:
    structure = load(name)
    assert structure.top is not None
    sites = np.minimum(
        1,
        structure.probabilities[:, None]
        * np.random.default_rng(1).lognormal(0, 1, (structure.logic.events, SITES)),
    )
    Inference(structure.logic, structure.top).beliefs(sites[:, :5000])  # Loads the kernels.
    start = time.perf_counter()
    ours = Inference(structure.logic, structure.top).beliefs(sites).posterior
    our_time = (time.perf_counter() - start) / SITES

    (folder / "model.xdsl").write_bytes(as_xdsl(structure))
    network = pyagrum.loadBN(str(folder / "model.xdsl"))
    names = [node.name for node in model_order(structure)]
    theirs = []
    start = time.perf_counter()
    for site in sites.T[:PYAGRUM_SITES]:
        for event, probability in zip(structure.events, site, strict=True):
            network.cpt(event.name).fillWith([probability, 1 - probability])
        engine = pyagrum.LazyPropagation(network)
        engine.setEvidence({structure.nodes[structure.top].name: "yes"})
        engine.makeInference()
        theirs.append([engine.posterior(name)[0] for name in names])
    their_time = (time.perf_counter() - start) / PYAGRUM_SITES
    np.testing.assert_allclose(
        ours[[structure.number[name] for name in names], :PYAGRUM_SITES].T, theirs, rtol=1e-6
    )
    report(
        f"times pyAgrum's speed: all {len(names)} posteriors of {name}, for {SITES:,} sites",
        their_time / our_time,
        f"{1e6 * our_time:.1f} µs a site beside {1e3 * their_time:.1f} ms; equal to 6 digits",
    )


def by_scram(file: Path, folder: Path) -> float:
    """The top's probability, to six digits. SCRAM is spared its cut sets (-l 1)."""
    subprocess.run(
        ["scram", "--bdd", "--probability", "true", "-l", "1", file, "-o", folder / "scram.xml"], check=True
    )
    return float(next(ElementTree.parse(folder / "scram.xml").iter("sum-of-products")).attrib["probability"])


def posteriors_beside_scram(file: Path, folder: Path) -> None:
    """SCRAM gives no posterior, so some are checked by its probability of that node and the top together."""

    def work() -> tuple[Structure, Beliefs]:
        structure = load(str(file))
        assert structure.top is not None
        return structure, Inference(structure.logic, structure.top).beliefs(structure.probabilities[:, None])

    ours, (structure, beliefs) = timed(work, tries=3)
    theirs, probability = timed(lambda: by_scram(file, folder), tries=3)
    np.testing.assert_allclose(beliefs.evidence, probability, rtol=1e-5)
    assert not np.isnan(beliefs.posterior).any()
    named = sorted(structure.number[node.name] for node in model_order(structure))
    checked = [node for node in named[:: len(named) // 6] if node != structure.top]
    for node in checked:
        model = ElementTree.parse(file)
        gate = ElementTree.SubElement(next(model.iter("define-fault-tree")), "define-gate", name="both")
        both = ElementTree.SubElement(gate, "and")
        for each in (node, structure.top or 0):
            ElementTree.SubElement(both, "event", name=structure.nodes[each].name)
        model.write(folder / "both.xml")
        joint = by_scram(folder / "both.xml", folder)
        np.testing.assert_allclose(beliefs.posterior[node], joint / probability, rtol=2e-5)
    report(
        f"times SCRAM's time for the probability alone: that and all {len(named)} posteriors of {file.stem}",
        ours / theirs,
        f"{ours:.1f} s beside {theirs:.1f} s; it and {len(checked)} posteriors equal to 5 digits",
        most=3,
    )


def beside_scram(files: list[Path], folder: Path) -> None:
    """Both times include reading the file."""
    ours = theirs = 0.0
    for file in files:
        start = time.perf_counter()
        structure = load(str(file))
        assert structure.top is not None
        diagram = Inference(structure.logic, structure.top).top_diagram
        probability = diagram.values(structure.probabilities[:, None])[diagram.roots[0], 0]
        ours += time.perf_counter() - start

        seconds, expected = timed(partial(by_scram, file, folder))
        theirs += seconds
        np.testing.assert_allclose(probability, expected, rtol=1e-5)
    detail = f"{ours:.0f} s beside {theirs:.0f} s; equal to 5 digits"
    report(f"times SCRAM's speed: the probabilities of {len(files)} Aralia trees", theirs / ours, detail)


def check_all(root: Path, rows: list[dict[str, str]]) -> None:
    partial_results = []
    for row in rows:
        found = analyse(load(str(root / row["file"])), Questions())
        np.testing.assert_allclose(found["probability"], float(row["probability"]), rtol=1e-5)
        assert found["cut_set_count"] == int(row["minimal_cut_sets"]), row["file"]
        partial_results += [f"{Path(row['file']).stem} ({stage})" for stage in found["left_out"]]
    print(f"{len(rows)} Aralia trees match their reference probabilities and cut-set counts")
    print(f"Past a budget: {', '.join(partial_results) or 'none'}")


def main(folder: Path) -> None:
    for name in ("oxygen", "ammonia"):
        beside_pyagrum(name, folder)
    if shutil.which("scram") and (hard := SHARED.parent / "cases" / "trees" / "cea9601.xml").exists():
        posteriors_beside_scram(hard, folder)
    if (root := SHARED / "open-psa").is_dir():
        listed = csv.DictReader((root / "expected.csv").read_text().splitlines())
        rows = [row for row in listed if "aralia" in row["file"] and row["probability"]]
        if shutil.which("scram"):
            beside_scram([root / row["file"] for row in rows if "SCRAM" in row["source"]], folder)
        check_all(root, rows)
