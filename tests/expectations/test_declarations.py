import numpy as np
import pandas as pd
import pytest

from hazscreen.expectations.arrow import to_arrow
from hazscreen.expectations.columns import Column, Table, Vocabulary
from hazscreen.expectations.inputs import INPUTS
from hazscreen.expectations.pooling import failing_columns
from hazscreen.expectations.results import RESULTS
from hazscreen.expectations.suites import find_failures
from hazscreen.expectations.telling_rows import telling_rows
from hazscreen.expectations.words import key


@pytest.mark.parametrize("table", [*INPUTS, *RESULTS], ids=lambda table: table.name)
def test_no_header_or_word_means_two_things(table):
    headers = [
        spelling
        for column in table
        for spelling in {key(text) for text in (column.name, *column.synonyms.split(";")) if text}
    ]
    assert len(headers) == len(set(headers))
    for vocabulary in (column.vocabulary for column in table if column.vocabulary):
        for value, others in vocabulary.spellings.items():
            assert {vocabulary.by_key[key(word)] for word in (value, *others.split(";")) if word} == {value}


def test_the_suite_finds_the_rows_that_break_each_rule():
    columns = (
        Column("id", "id", "", required=True),
        Column("low", "number", "", positive=True),
        Column("high", "number", "", maximum=10),
        Column("word", "choice", "", vocabulary=Vocabulary.of("a word", "a")),
    )
    frame = pd.DataFrame(
        {
            "id": ["x", "x", None, "z"],
            "low": [0, 5, np.nan, 1],
            "high": [1, 4, 11, np.nan],
            "word": ["a", None, "a", "b"],
            "low:problem": [None, None, "why", None],
        },
        index=[9, 8, 7, 6],
    )
    found = find_failures(
        Table("t", "", columns, unique=("id",), ordered=(("low", "high"),)), frame, {"id": ["x"]}
    )
    assert {(finding.rule, finding.column): finding.rows.tolist() for finding in found} == {
        ("unique", "id"): [0, 1],
        ("required", "id"): [2],
        ("known", "id"): [3],
        ("range", "low"): [0],
        ("readable", "low"): [2],
        ("range", "high"): [2],
        ("order", "high"): [1],
        ("choice", "word"): [3],
    }


@pytest.mark.parametrize("seed", range(6))
def test_the_telling_rows_fail_just_what_the_whole_table_fails(seed):
    columns = (
        Column("id", "id", "", required=True),
        Column("low", "number", "", positive=True),
        Column("high", "integer", "", maximum=10),
        Column("word", "choice", "", vocabulary=Vocabulary.of("a word", "a", "b")),
    )
    declared, random = (
        Table("t", "", columns, unique=("id",), ordered=(("low", "high"),)),
        np.random.default_rng(seed),
    )
    frame = pd.DataFrame(
        {"id": map(str, range(200)), "low": random.uniform(1, 4, 200), "high": 6.0, "word": "a"}
    )
    frame.loc[:9, ["low", "high", "word"]] = [[8, 9, "b"]] * 5 + [[np.nan, np.nan, None]] * 5
    faults = [
        ("required", "id", "id", None),
        ("unique", "id", "id", "3"),
        ("range", "low", "low", 0),
        ("range", "high", "high", 11),
        ("choice", "word", "word", "c"),
        ("order", "high", "low", 7),
    ]
    chosen = [faults[seed], faults[seed - 2]]
    for row, (_, _, column, value) in zip(
        random.choice(range(10, 200), 2, replace=False), chosen, strict=True
    ):
        frame.loc[row, column] = value
    few = telling_rows(declared, to_arrow(declared, frame)).to_pandas()
    assert len(few) < 15
    assert {finding[:2] for finding in find_failures(declared, few)} == {fault[:2] for fault in chosen}


def test_tables_that_share_a_suite_fail_each_by_its_own_rules():
    def table(name, maximum, *words):
        columns = (
            Column("id", "id", "", required=True),
            Column("low", "number", "", positive=True),
            Column("high", "integer", "", maximum=maximum),
            Column("word", "choice", "", vocabulary=Vocabulary.of("a word", *words)),
        )
        return Table(name, "", columns, unique=("id",), ordered=(("low", "high"),))

    sound = pd.DataFrame(
        {"id": ["x", "y"], "low": [1, None], "high": pd.array([11, None], "Int64"), "word": ["b", None]}
    )
    broken = pd.DataFrame({"id": ["x", "x", None], "low": [0, 5, 1], "high": [1, 4, 11], "word": "b"})
    first, last = (table(name, 11, "a", "b") for name in ("first", "last"))
    assert failing_columns([(first, sound), (last, sound), (table("empty", 1, "c"), sound[:0])]) == []
    assert failing_columns([(first, sound), (table("t", 10, "a"), broken), (last, sound)]) == [
        ("t.high", "order"),
        ("t.high", "range"),
        ("t.id", "required"),
        ("t.id", "unique"),
        ("t.low", "range"),
        ("t.word", "choice"),
    ]
