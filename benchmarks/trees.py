"""Fault trees beside pyAgrum, and beside SCRAM if it is on the PATH. The Aralia trees are checked in full."""

import csv
import shutil
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyagrum
from timing import SHARED, report

from hazscreen.engines.trees.inference import Inference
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


def beside_scram(files: list[Path], folder: Path) -> None:
    """SCRAM is spared its cut sets (-l 1). Both times include reading the file."""
    ours = theirs = 0.0
    for file in files:
        start = time.perf_counter()
        structure = load(str(file))
        assert structure.top is not None
        diagram = Inference(structure.logic, structure.top).top_diagram
        probability = diagram.values(structure.probabilities[:, None])[diagram.roots[0], 0]
        ours += time.perf_counter() - start

        start = time.perf_counter()
        subprocess.run(
            ["scram", "--bdd", "--probability", "true", "-l", "1", file, "-o", folder / "scram.xml"],
            check=True,
        )
        theirs += time.perf_counter() - start
        products = next(ElementTree.parse(folder / "scram.xml").iter("sum-of-products"))
        np.testing.assert_allclose(probability, float(products.attrib["probability"]), rtol=1e-5)
    detail = f"{ours:.0f} s beside {theirs:.0f} s; equal to 5 digits"
    report(f"times SCRAM's speed: the probabilities of {len(files)} Aralia trees", theirs / ours, detail)


def check_all(root: Path, rows: list[dict[str, str]]) -> None:
    for row in rows:
        found = analyse(load(str(root / row["file"])), Questions())
        np.testing.assert_allclose(found["probability"], float(row["probability"]), rtol=1e-5)
        assert found["cut_set_count"] == int(row["minimal_cut_sets"]), row["file"]
    print(f"{len(rows)} Aralia trees match their reference probabilities and cut-set counts")


def main(folder: Path) -> None:
    for name in ("oxygen", "ammonia"):
        beside_pyagrum(name, folder)
    if (root := SHARED / "open-psa").is_dir():
        listed = csv.DictReader((root / "expected.csv").read_text().splitlines())
        rows = [row for row in listed if "aralia" in row["file"] and row["probability"]]
        if shutil.which("scram"):
            beside_scram([root / row["file"] for row in rows if "SCRAM" in row["source"]], folder)
        check_all(root, rows)
