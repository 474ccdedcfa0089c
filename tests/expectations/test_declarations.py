import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from hazscreen.expectations import plain_checks
from hazscreen.expectations.columns import Column, Table, Vocabulary
from hazscreen.expectations.inputs import INPUTS
from hazscreen.expectations.results import RESULTS
from hazscreen.expectations.suites import find_failures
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


def test_the_suite_and_the_plain_checks_find_the_rows_that_break_each_rule():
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
    declared = Table("t", "", columns, unique=("id",), ordered=(("low", "high"),))
    by_suite, plainly = (
        {(finding.rule, finding.column): finding.rows.tolist() for finding in found}
        for found in (
            find_failures(declared, frame, {"id": ["x"]}),
            plain_checks.find_failures(declared, pa.Table.from_pandas(frame)),
        )
    )
    assert by_suite.pop(("known", "id")) == [3]
    assert (
        by_suite
        == plainly
        == {
            ("unique", "id"): [0, 1],
            ("required", "id"): [2],
            ("range", "low"): [0],
            ("readable", "low"): [2],
            ("range", "high"): [2],
            ("order", "high"): [1],
            ("choice", "word"): [3],
        }
    )
