"""`whatif` and `siting`."""

from pathlib import Path
from typing import Annotated

import typer

from .flags import AsJson, StudyPath, one, several, writing_an_example


def whatif(
    study: Annotated[
        Path, typer.Argument(metavar="STUDY", help="A study file or its folder, or carbofuran.")
    ],
    options: Annotated[
        Path | None, one("--options", "FILE", "The options. With no flags, whatif.toml beside the study.")
    ] = None,
    site: Annotated[str | None, one("--site", "ID", "The establishment.")] = None,
    chemical: Annotated[
        str | None, one("--chemical", "NAME", "Limit the flags below to this substance.")
    ] = None,
    stock: Annotated[
        list[float] | None,
        several("--stock", "FACTOR", "Multiply the stock: 0.5 halves it, and 0 removes it."),
    ] = None,
    dilute: Annotated[list[float] | None, several("--dilute", "PCT", "Hold it at this strength.")] = None,
    substitute: Annotated[list[str] | None, several("--substitute", "NAME", "Hold this instead.")] = None,
    rate: Annotated[list[float] | None, several("--rate", "FACTOR", "Multiply a spill's rate.")] = None,
    frequency: Annotated[
        list[float] | None, several("--frequency", "FACTOR", "Multiply the frequency.")
    ] = None,
    warning: Annotated[
        list[float] | None, several("--warning", "SHARE", "Warn this share of consumers.")
    ] = None,
    recovery: Annotated[
        list[float] | None, several("--recovery", "YEARS", "Restock, to recover in this time.")
    ] = None,
    answer: Annotated[list[str] | None, several("--answer", "c2=low", "Change survey answers.")] = None,
    without: Annotated[
        list[str] | None, several("--without", "EVENT", "Remove a fault tree's event.")
    ] = None,
    out: Annotated[
        Path | None, one("--out", "DIR", "For the table and plot. By default, whatif/ beside the study.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Compare mitigation options at one establishment. Published results are not touched."""
    from ...data import carbofuran
    from ...data.examples import write_example
    from ...transforms.decisions.plot import as_svg
    from ...transforms.publish.decision_files import write_whatif
    from ...transforms.study.study_file import load_study
    from ..decisions import try_options
    from .terminal import whatif as whatif_command
    from .terminal.layout import showing_progress

    if study == Path("carbofuran") and not study.exists():
        with writing_an_example(out or study):
            study = write_example(carbofuran.__name__, out / study if out else study)
    flags = {
        ("stock", "stock_factor"): stock,
        ("dilute", "dilute_to_pct"): dilute,
        ("substitute", "substitute"): substitute,
        ("rate", "release_rate_factor"): rate,
        ("frequency", "frequency_factor"): frequency,
        ("warning", "warned_share"): warning,
        ("recovery", "recovery_years"): recovery,
        ("answer", "answers"): answer,
        ("without", "remove_events"): without,
    }
    with showing_progress(in_a_log=False):
        loaded = load_study(study)
        asked = whatif_command.gather_options(loaded.file.parent, options, chemical, flags)
        comparison = try_options(loaded, site or asked.establishment_id, asked.options)
        files = write_whatif(
            out or loaded.file.parent / "whatif", comparison.table, as_svg(comparison, loaded.eri)
        )
    if as_json:
        print(whatif_command.as_json(comparison, files))
    else:
        whatif_command.print_comparison(comparison, files)


def siting(
    study: StudyPath,
    stock: Annotated[list[str] | None, several("--stock", '"NAME=20 t"', "What it would hold.")] = None,
    inventory: Annotated[Path | None, one("--inventory", "FILE", "The same, as a table.")] = None,
    site: Annotated[
        str | None, one("--site", "ID", "Or an establishment of the register, with its survey.")
    ] = None,
    at: Annotated[list[str] | None, several("--at", "[NAME=]LON,LAT", "A candidate place.")] = None,
    candidates: Annotated[Path | None, one("--candidates", "FILE", "A table or GIS file of places.")] = None,
    grid: Annotated[float | None, one("--grid", "METRES", "Try a grid of squares of this side.")] = None,
    within: Annotated[
        Path | None, one("--within", "FILE", "The grid's polygons. By default, the study area.")
    ] = None,
    layer: Annotated[str | None, one("--layer", "NAME", "The layer or sheet of that file.")] = None,
    where: Annotated[str | None, one("--where", "SQL", "Keep some of the polygons.")] = None,
    out: Annotated[
        Path | None, one("--out", "DIR", "For the table and map. By default, siting/ beside the study.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Rank places for one planned establishment. Published results are not touched."""
    from ...transforms.publish.decision_files import write_siting
    from ...transforms.study.study_file import load_study
    from ..decisions import Places, Plan, try_places
    from .terminal import siting as siting_command
    from .terminal.layout import showing_progress

    plan, places = (
        Plan(site, stock or [], inventory),
        Places(at or [], candidates, grid, within, layer, where),
    )
    with showing_progress(in_a_log=False):
        siting_command.check_flags(plan, places)
        loaded = load_study(study)
        ranked, issues = try_places(loaded, plan, places)
        files = write_siting(out or loaded.file.parent / "siting", ranked)
    if as_json:
        print(siting_command.as_json(ranked, issues, files))
    else:
        siting_command.print_ranking(ranked, issues, files)
