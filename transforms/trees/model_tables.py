"""A model from the sheets of a workbook, or from CSV files."""

import re
from collections.abc import Container, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...expectations.inputs.models import MODEL_TABLES
from ...expectations.vocabularies import RATING
from ...expectations.words import fold, key
from ..read.numbers import read_number
from ..read.tables.findings import faults_of
from ..read.tables.input_table import InputTable
from ..read.tables.reader import read_table
from ..read.tables.sheets import Sheet
from ..read.tables.table_files import open_sheets
from ..study.issues import InputRefusedError, IssueLog, where
from ..study.language import tr
from ..study.study_file import TableSource
from .expert_tables import add_judgements, expert_weights
from .model import Change, Model, Node, Outcome
from .structure import unused_gates


def read_model_tables(files: dict[str, Path], name: str, top: str | None) -> Model:
    """`files` gives each path by the name that messages use."""
    log, model = IssueLog(), Model(name)
    tables: dict[str, list[InputTable]] = {table.name: [] for table in MODEL_TABLES}
    for written, path in files.items():
        with log.deferring():
            for title, read in open_sheets(path, written, None, log).items():
                if len((sheet := read()).cells) and (
                    table := _table_in(sheet, title or path.stem, model, log)
                ):
                    tables[table.declared.name].append(table)
                    for fault in faults_of(table, log):
                        log.refuse(fault)
    log.raise_if_refused()
    if not tables["nodes"]:
        raise InputRefusedError(
            tr(
                "{files}: there is no table of nodes. It needs the columns node, gate and inputs.",
                files=", ".join(files),
            )
        )

    def rows(name: str) -> Iterator[Any]:
        for table in tables[name]:
            frame = table.frame.assign(origin=[where(*table.place, row, None) for row in table.frame["row"]])
            yield from frame.astype(object).where(frame.notna(), None).itertuples()

    settings = {row.setting: row for row in rows("settings")}
    with log.deferring():
        _apply_settings(model, settings)
    known = {row.node for row in rows("nodes")}
    for row in rows("nodes"):
        with log.deferring():
            _add_node(model, row, known)
    with log.deferring():
        model.expert_weights = expert_weights(tables["experts"], settings.get("expert_criteria"))
        add_judgements(model, tables["judgements"], log)
    model.top = top or model.top
    with log.deferring():
        _add_barriers(model, list(rows("barriers")))
    for row in rows("stress"):
        if row.shift is None and row.multiplier is None:
            log.refuse(
                tr("{place}: this stress changes nothing. Give it a shift or a multiplier.", place=row.origin)
            )
        change = Change(
            row.group, int(row.shift or 0), 1 if row.multiplier is None else row.multiplier, row.origin
        )
        model.stresses.setdefault(row.scenario, []).append(change)
    for row in rows("hazop"):
        with log.deferring():
            events = [_defined(name, row.origin, model) for name in _names(row.events, model.nodes)]
            kept = {name: getattr(row, name) for name in tables["hazop"][0].declared.names}
            model.hazop.append(kept | {"events": events})
    log.raise_if_refused()
    for issue in log.frame().itertuples():
        model.notes.append(f"{where(issue.file, issue.sheet, issue.row, issue.column)}: {issue.message}")
    return model


def _table_in(sheet: Sheet, title: str, model: Model, log: IssueLog) -> InputTable | None:
    """By its name, else by its columns. One that is none of the model's tables is named."""
    file, last_word = sheet.place.file or "", (fold(title).split() or [""])[-1]
    named = [table for table in MODEL_TABLES if last_word in (table.name, *table.sheet_names.split(";"))]
    for declared in named or MODEL_TABLES:
        with suppress(*(() if named else (InputRefusedError,))):
            table, _ = read_table(declared, {None: lambda: sheet}, TableSource(), file, log)
            if declared.name != "judgements" or "judgement" in table.titles:
                if len(table.others.columns):
                    model.notes.append(
                        tr(
                            "{place}: these columns were not used: {names}.",
                            place=where(*sheet.place, None, None),
                            names=", ".join(table.others),
                        )
                    )
                return table
            if named or table.others.map(lambda cell: key(str(cell)) in RATING.by_key).any(axis=None):
                return table
    model.notes.append(
        tr(
            "{place}: this is none of a model's tables, and was not used.",
            place=where(*sheet.place, None, None),
        )
    )
    return None


def _names(text: str | None, known: Container[str]) -> tuple[str, ...]:
    """Parted by commas or semicolons if there are any, so that a name may then hold spaces."""
    if text and text in known:
        return (text,)
    parts = re.split(r"[,;\n]", text) if text and re.search(r"[,;\n]", text) else (text or "").split()
    return tuple(filter(None, map(str.strip, parts)))


def _numbers(text: str, origin: str) -> tuple[float, ...]:
    readings = [read_number(part.rstrip(",")) for part in re.split(r"[\s;]+", text.strip("()[] "))]
    values = tuple(np.fmin(reading.point, reading.comma) for reading in readings)
    if np.isnan(values).any() or any(reading.suffix or reading.upper_end for reading in readings):
        raise InputRefusedError(
            tr('{place}: "{text}" is not a list of numbers. Part them by spaces.', place=origin, text=text)
        )
    return values


def _defined(name: str, origin: str, model: Model) -> str:
    if name not in model.nodes:
        raise InputRefusedError(
            tr(
                '{place}: "{name}" is not a node.{hint} Correct it, or add it to the nodes.',
                place=origin,
                name=name,
                hint=model.hints.near(name, model.nodes),
            )
        )
    return name


def _apply_settings(model: Model, settings: dict[str, Any]) -> None:
    for name in ("name", "source", "top"):
        if name in settings:
            setattr(model, name, settings[name].value)
    if row := settings.get("prior_failures"):
        model.prior_failures, *more = _numbers(row.value, row.origin)
        if more or model.prior_failures <= 0:
            raise InputRefusedError(
                tr("{place}: prior_failures is one number above 0. Correct it.", place=row.origin)
            )
    for level, term in enumerate(RATING.values):
        if row := settings.get(term):
            corners = _numbers(row.value, row.origin)
            corners = (*corners[:2], *corners[1:]) if len(corners) == 3 else corners
            if len(corners) != 4 or (np.diff([0, *corners, 1]) < 0).any():
                raise InputRefusedError(
                    tr(
                        "{place}: a term is three or four numbers that rise from 0 to 1. Correct it.",
                        place=row.origin,
                    )
                )
            model.scale[level] = corners


def _add_node(model: Model, row: Any, known: Container[str]) -> None:
    if row.node in model.nodes:
        raise InputRefusedError(
            tr(
                '{place}: "{node}" is also defined in {earlier}. Keep one.',
                place=row.origin,
                node=row.node,
                earlier=model.nodes[row.node].origin,
            )
        )
    if (row.failures is None) != (row.demands is None):
        raise InputRefusedError(
            tr("{place}: failures and demands go together. Give both, or neither.", place=row.origin)
        )
    kind, extra = row.gate or "basic", _names(row.network_inputs, known)
    if kind != "basic" and (row.survey or row.demands or row.group or row.factor):
        raise InputRefusedError(
            tr(
                '{place}: "{node}" is no basic event, so it takes no group, factor, survey answer or '
                "observations. Give them to the events under it.",
                place=row.origin,
                node=row.node,
            )
        )
    unused = tr("Probabilities beside gates were not used: a gate's follows from its inputs.")
    if kind not in ("basic", "house") and row.probability is not None and unused not in model.notes:
        model.notes.append(unused)
    model.nodes[row.node] = Node(
        row.node,
        row.origin,
        kind,
        row.label or "",
        (*_names(row.inputs, known), *extra),
        extra,
        int(row.minimum or 0),
        _numbers(row.links, row.origin) if row.links else (),
        row.leak or 0,
        row.probability,
        observed=None if row.demands is None else (row.failures, row.demands),
        factor=row.factor or "",
        group=row.group or "",
        survey=row.survey or "",
    )
    if row.minimum and kind != "atleast":
        raise InputRefusedError(
            tr(
                '{place}: "{node}" has a minimum, which only an atleast gate takes. Correct the gate, or '
                "remove it.",
                place=row.origin,
                node=row.node,
            )
        )


def _add_barriers(model: Model, rows: list[Any]) -> None:
    """Each outcome is a gate on the top and the barriers, so events that they share count rightly."""
    if not rows:
        return
    model.barriers = [_defined(row.node, row.origin, model) for row in rows]
    roots = [model.top] if model.top else unused_gates(model)
    if len(roots) != 1:
        raise InputRefusedError(
            tr(
                "{place}: barriers need one top event before them. Name it with the setting top.",
                place=rows[0].origin,
            )
        )
    if [row.if_it_fails is not None for row in rows] != [False] * (len(rows) - 1) + [True]:
        raise InputRefusedError(
            tr(
                "{place}: the last barrier, and no other, needs if_it_fails. Name that outcome.",
                place=rows[-1].origin,
            )
        )
    reached, origin = _defined(roots[0], tr("The top event"), model), rows[0].origin
    model.top = reached
    taken = {name for row in rows for name in (row.if_it_holds, row.if_it_fails)}
    no_accident = next(
        (name for name in ("safe", f"no {reached}") if name not in taken), f"no {reached} at all"
    )
    ways = [(no_accident, model.helper(f"no {reached}", origin, "not", (reached,)))]
    for row in rows:
        holds = model.helper(f"{row.node} holds", row.origin, "not", (row.node,))
        ways.append(
            (row.if_it_holds, model.helper(f"stopped by {row.node}", row.origin, "and", (reached, holds)))
        )
        reached = model.helper(f"past {row.node}", row.origin, "and", (reached, row.node))
    ways.append((rows[-1].if_it_fails, reached))
    by_name = pd.DataFrame(ways).groupby(0, sort=False)[1]
    model.outcomes = [Outcome(str(name), tuple((1.0, node) for node in nodes)) for name, nodes in by_name]
