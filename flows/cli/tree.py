"""`tree`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from .flags import AsJson, fail, one, several


def tree(
    model: Annotated[
        list[str],
        typer.Argument(
            metavar="MODEL...",
            help="A workbook, CSV files, Open-PSA XML files, a folder of them, oxygen or ammonia.",
        ),
    ],
    as_json: AsJson = False,
    top: Annotated[str | None, one("--top", "NODE", "The top event, where several could be.")] = None,
    given: Annotated[
        list[str] | None, several("--given", "NODE[=false]", "Evidence, in place of the top event.")
    ] = None,
    observed: Annotated[
        list[str] | None, several("--observed", "EVENT=F/N", "F failures were seen in N demands.")
    ] = None,
    removed: Annotated[
        list[str] | None, several("--without", "EVENT", "Show the effect of removing this event.")
    ] = None,
    stress: Annotated[
        list[str] | None,
        several("--stress", "GROUP=+1|x2", "Shift a group's judgements, or multiply its probabilities."),
    ] = None,
    start: Annotated[str | None, one("--from", "NODE", "Where paths start.")] = None,
    end: Annotated[str | None, one("--to", "NODE", "Where paths end.")] = None,
    paths: Annotated[
        int, typer.Option(min=1, max=1000, metavar="K", help="Paths to list between two nodes.")
    ] = 1,
    cut_sets: Annotated[int, typer.Option(min=1, max=100_000, metavar="K", help="Cut sets to list.")] = 5,
    mission_hours: Annotated[
        float, typer.Option(min=0, metavar="H", help="The mission time of an XML model.")
    ] = 8760,
    node_limit: Annotated[
        int,
        typer.Option(
            min=1,
            max=1_000_000_000,
            metavar="N",
            help="Past this many diagram nodes, give bounds. Each stage's budget grows with it.",
        ),
    ] = 30_000_000,
    svg: Annotated[Path | None, one("--svg", "FILE", "Draw the tree and its critical path.")] = None,
    mef: Annotated[Path | None, one("--mef", "FILE", "Export Open-PSA XML.")] = None,
    network: Annotated[
        Path | None, one("--network", "FILE", "Export a network (.xdsl) for GeNIe or pyAgrum.")
    ] = None,
) -> None:
    """Analyse one fault tree, network or bow-tie."""
    from ...engines.trees.budget import BudgetError
    from ...transforms.trees.analysis import Questions, analyse, leave_out
    from ...transforms.trees.drawing import as_svg
    from ...transforms.trees.exports import as_mef, as_xdsl
    from .terminal.tree_options import listed, load_structure, parse_given, parse_stress, write_files
    from .terminal.tree_summary import print_report

    try:
        asked = Questions(
            parse_given(given or []),
            list(listed(removed or [])),
            parse_stress(stress or []),
            start,
            end,
            paths,
            cut_sets,
            node_limit,
        )
        structure, inputs = load_structure(model, top, mission_hours, observed or [])
        if svg and structure.top is None:
            fail("--svg draws fault trees, and this model has none.", 2)
        report = analyse(structure, asked)
        writers = ((svg, lambda found: as_svg(found, report)), (mef, as_mef))
        contents = {file: write(structure) for file, write in writers if file}
        try:
            contents |= {network: as_xdsl(structure)} if network else {}
        except BudgetError as error:
            leave_out(report, "network", f"{network} is not written: its wide gates need more than {error}.")
        write_files(contents, inputs)
    except OSError as error:
        fail(f"{error.filename} cannot be written: {error.strerror}. Name another file.", 1)
    if as_json:
        print(json.dumps(report, indent=1))
    else:
        print_report(report)
    if "network" in report["left_out"]:
        fail(f"{report['left_out']['network']} Export it with --mef instead.", 1)
