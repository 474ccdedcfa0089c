"""Reasons are codes until they are stored, and their words are in one file."""

import ast
from string import Formatter

import pandas as pd
import pytest

from hazscreen.expectations.results import RESULTS
from hazscreen.expectations.results.appraisal import DOUBTS
from hazscreen.transforms.score.tree_inputs import ORIGINS
from hazscreen.transforms.words.reasons import because, first_few, mention, numbered, together, worded
from hazscreen.transforms.words.wording import PHRASES, Reason, say
from studies import ROOT, tables_of
from towns import town


def codes_in(node):
    """The codes that an argument may be, where they are written out."""
    if isinstance(node, ast.IfExp):
        return [*codes_in(node.body), *codes_in(node.orelse)]
    return [node.value] if isinstance(node, ast.Constant) else []


def test_every_code_has_words_for_the_values_that_it_is_given():
    calls = [
        (node.args[node.func.id == "because"], [each.arg for each in node.keywords])
        for folder in ("transforms", "flows")
        for file in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("say", "Reason", "because")
    ]
    used = [(code, given) for argument, given in calls for code in codes_in(argument) if code != "first_few"]
    used += [(f"doubt_{doubt}", []) for doubt in DOUBTS]
    used += [(code + more, []) for _, code in ORIGINS for more in ("", "_updated")]
    assert len(used) > 200
    for code, given in used:
        for phrase in [PHRASES[code]] if isinstance(PHRASES[code], str) else PHRASES[code].values():
            assert None in given or {name for _, name, *_ in Formatter().parse(phrase) if name} <= set(
                given
            ), code


def test_other_words_change_nothing_but_the_words(bench, monkeypatch):
    def backwards(phrase):
        if isinstance(phrase, dict):
            return {count: backwards(each) for count, each in phrase.items()}
        parts = Formatter().parse(phrase)
        return "".join(text[::-1] + (f"{{{name}:{form}}}" if name else "") for text, name, form, _ in parts)

    study = town(bench)
    english = tables_of(study, drawn=True).tables
    for code, phrase in list(PHRASES.items()):
        if code not in ("names", "labels", "page") and not isinstance(phrase, list):
            monkeypatch.setitem(PHRASES, code, backwards(phrase))
    other = tables_of(study, drawn=True).tables

    reworded = set()
    for table in (table for table in RESULTS if table.name in english):
        pair = [found[table.name] for found in (english, other)]
        if table.name == "data_wanted":
            # Facts that matter equally are in the order of the alphabet.
            order = [
                "leverage",
                "kind",
                "chemical",
                "establishment_id",
                "sites",
                "earliest_rank",
                "latest_rank",
            ]
            pair = [each.drop(columns="rank").sort_values(order, ignore_index=True) for each in pair]
        texts = [name for name in pair[0] if not pair[0][name].equals(pair[1][name])]
        assert all(table[name].kind == "text" for name in texts)
        assert pair[0][texts].isna().equals(pair[1][texts].isna())
        reworded |= set(texts)
    reasons = {
        "status_reason",
        "priority_reason",
        "priority_parts",
        "ahi_reason",
        "eri_reason",
        "reason",
        "assumptions",
    }
    assert reworded == reasons | {"detail", "description", "fact", "action", "danger", "legal_reason"}


def test_a_long_list_is_cut_in_its_words_alone():
    names = pd.Series(["e", "b", "b", "d", "a", "c", "z", None])
    found = first_few(because(None, "not_held", chemical=names), pd.Series([*"AAAAAABC"]), pd.Index([*"ABC"]))
    held = "{} is not in its inventory".format
    assert worded(found).fillna("").tolist() == [
        f"{held('a')}; {held('b')}; {held('c')}; and 2 more",
        held("z"),
        "",
    ]
    assert mention(found, Reason("not_held", chemical="e")).tolist() == [True, False, False]


@pytest.mark.parametrize("name", ["no aquatic LC50", "no_aquatic_lc50", "{chemical}", "{0} {"])
def test_a_users_text_is_neither_a_code_nor_a_phrase(name):
    found = because(None, "of_chemical", chemical=pd.Series([name]), why=Reason("state_unknown"))
    assert worded(found).tolist() == [f"{name}: its state is unknown"]
    assert not mention(found, Reason("no_aquatic_lc50")).any()


def test_equal_reasons_are_one_whoever_made_them():
    made = [because(None, "halve_stock", chemical=pd.Series(names)) for names in (["a", "b"], ["b", "c"])]
    assert numbered(pd.concat(made)).tolist() == [0, 1, 1, 2]


def test_parts_keep_their_order_and_nothing_stays_nothing():
    holds = pd.DataFrame({"no_bund": [True, False, False], "no_survey": [True, True, False]})
    found = worded(together(*(because(holds[code], code) for code in holds)))
    assert found.fillna("null").tolist() == ["no bund; no survey", "no survey", "null"]
    assert say("lost_survey", count=1) == "1 survey row is set aside"
