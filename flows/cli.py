"""The command line. Exit status: 0 done, 2 input refused, 1 anything else."""

import json
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

app = typer.Typer(
    help="Screen a region's industrial sites for chemical-accident risk.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

StudyPath = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A study file, or the folder that holds hazscreen.toml.")
]
Direct = Annotated[bool, typer.Option("--direct", help="Run the same steps without Prefect.")]


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Language(StrEnum):
    en = "en"
    vi = "vi"


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("hazscreen"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the city and its results go.")] = Path(
        "example-city"
    ),
    direct: Direct = False,
) -> None:
    """Write the fictional example city and screen it."""
    from ..data.example_city import FolderInUseError, write_example_city

    try:
        study = write_example_city(out / "study")
    except FolderInUseError as error:
        _fail(str(error), 2)
    except OSError as error:
        _fail(f"The example cannot be written to {out}: {error}. Choose another folder with --out.", 1)
    _screen(study, out, direct)
    print(f"  Inputs    {study.parent}")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new study's folder.")],
    language: Annotated[Language, typer.Option(help="English or Vietnamese.")] = Language.en,
) -> None:
    """Write a commented study file and a blank survey workbook."""
    from ..transforms.publish.blank_study import write_blank_study

    try:
        study, workbook = write_blank_study(folder, language.value)
    except FileExistsError as error:
        _fail(f"{error.filename} exists, so nothing was written. Choose another folder.", 2)
    except OSError as error:
        _fail(f"The study cannot be written to {folder}: {error.strerror}. Choose another folder.", 1)
    print(f"Fill in {workbook}, and add your GIS layers to {study}.\nThen run hazscreen check on the folder.")


@app.command()
def check(
    study: StudyPath,
    workbook: Annotated[
        Path | None, typer.Option(metavar="FILE.xlsx", help="Also write the problems to this workbook.")
    ] = None,
) -> None:
    """List every problem of a study. Nothing is published."""
    from ..transforms.publish.problem_workbook import is_problem_workbook, write_problems
    from .checking import check_study
    from .problem_list import print_problems

    if workbook and (
        workbook.suffix.lower() != ".xlsx" or (workbook.exists() and not is_problem_workbook(workbook))
    ):
        _fail(
            f"{workbook} cannot take the problems. Name a new .xlsx file, or an earlier list of problems.", 2
        )
    checked = check_study(study)
    print_problems(checked)
    if workbook:
        try:
            write_problems(workbook, *checked)
        except OSError as error:
            _fail(
                f"{workbook} cannot be written: {error.strerror}. Close it if it is open, or name another"
                " file.",
                1,
            )
        print(f"This list is also in {workbook}.")
    if checked.refusals:
        raise typer.Exit(2)


@app.command()
def run(
    study: StudyPath,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the results go. By default, out/ beside the study."),
    ] = None,
    direct: Direct = False,
) -> None:
    """Screen a study and publish the results."""
    _screen(study, out, direct)


def _several(name: str, metavar: str, words: str) -> Any:
    return typer.Option(name, metavar=metavar, help=f"{words} May be repeated.")


@app.command()
def tree(
    model: Annotated[
        list[str],
        typer.Argument(
            metavar="MODEL...",
            help="A workbook, CSV files, Open-PSA XML files, a folder of them, oxygen or ammonia.",
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the results as JSON.")] = False,
    top: Annotated[
        str | None, typer.Option(metavar="NODE", help="The top event, where several could be.")
    ] = None,
    given: Annotated[
        list[str] | None, _several("--given", "NODE[=false]", "Evidence, in place of the top event.")
    ] = None,
    observed: Annotated[
        list[str] | None, _several("--observed", "EVENT=F/N", "F failures were seen in N demands.")
    ] = None,
    removed: Annotated[
        list[str] | None, _several("--without", "EVENT", "Show the effect of removing this event.")
    ] = None,
    stress: Annotated[
        list[str] | None,
        _several("--stress", "GROUP=+1|x2", "Shift a group's judgements, or multiply its probabilities."),
    ] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="NODE", help="Where paths start.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="NODE", help="Where paths end.")] = None,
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
            min=1, max=1_000_000_000, metavar="N", help="Past this many diagram nodes, give bounds."
        ),
    ] = 30_000_000,
    svg: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the tree and its critical path.")
    ] = None,
    mef: Annotated[Path | None, typer.Option(metavar="FILE", help="Export Open-PSA XML.")] = None,
    network: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Export a network (.xdsl) for GeNIe or pyAgrum.")
    ] = None,
) -> None:
    """Analyse one fault tree, network or bow-tie."""
    from ..transforms.issues import InputRefusedError
    from ..transforms.trees.analysis import Questions, analyse
    from ..transforms.trees.drawing import as_svg
    from ..transforms.trees.exports import as_mef, as_xdsl
    from .tree_command import listed, load_structure, parse_given, parse_stress, write_files
    from .tree_summary import print_report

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
            raise InputRefusedError("--svg draws fault trees, and this model has none.")
        report = analyse(structure, asked)
        writers = ((svg, lambda found: as_svg(found, report)), (mef, as_mef), (network, as_xdsl))
        write_files({file: write(structure) for file, write in writers if file}, inputs)
    except InputRefusedError as refused:
        _fail(str(refused), 2)
    except OSError as error:
        _fail(f"{error.filename} cannot be written: {error.strerror}. Name another file.", 1)
    if as_json:
        print(json.dumps(report, indent=1))
    else:
        print_report(report)


@app.command()
def sql(
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The folder that a run published to.")],
    query: Annotated[str, typer.Argument(metavar="QUERY", help="DuckDB SQL. SHOW TABLES lists the tables.")],
    form: Annotated[Format, typer.Option("--format", help="How to print the rows.")] = Format.table,
) -> None:
    """Query the results. The database is opened read-only."""
    from ..transforms.publish.folder import ResultsError
    from ..transforms.publish.query import QueryError, open_results
    from .terminal import print_rows

    try:
        with open_results(out) as connection:
            print_rows(connection.execute(query), form)
    except QueryError as error:
        _fail(str(error), 2)
    except ResultsError as error:
        _fail(str(error), 1)


def _screen(study: Path, out: Path | None, direct: bool) -> None:
    # A run's log goes to its Prefect server; the terminal gets our own account.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    from ..transforms.issues import InputRefusedError
    from ..transforms.publish.folder import ResultsError
    from .prefect_server import ServerError
    from .screening import screen
    from .summary import print_refusal, print_summary
    from .terminal import showing_progress

    try:
        with showing_progress():
            published = screen(study, out, direct=direct)
    except InputRefusedError as refused:
        print_refusal(refused)
        raise typer.Exit(2) from None
    except (ResultsError, ServerError) as error:
        _fail(str(error), 1)
    except KeyboardInterrupt:
        _fail(
            "Stopped. Results are only ever replaced whole, so those in the folder are from a finished run.",
            130,
        )
    print_summary(published)


def _fail(message: str, status: int) -> NoReturn:
    from .terminal import harmless

    print("\n".join(map(harmless, message.splitlines())), file=sys.stderr)
    raise typer.Exit(status)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe defaults to a code page that has no Vietnamese.
        stream.reconfigure(encoding="utf-8", errors="replace")  # pyright: ignore[reportAttributeAccessIssue]
    app()
