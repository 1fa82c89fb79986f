"""The manual says what the rules say, and its examples work."""

import re

import yaml

from alarms.catalogue import b7_rules, builtin_rulebook
from alarms.engine.wiring import Wiring
from alarms.tuning import tuning_problems
from alarms.yard.train_words import MEASURES, STORY_FIGURES, TRAIN_STATES
from tests.alarms.support import XKR, variant, with_rules
from tests.support import ROOT


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def examples(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_every_b7_rule_is_listed_with_its_class_basis_and_settings():
    for rule in b7_rules():
        class_ = {None: "M", 0: "C", 120_000: "M→C"}[rule.confirm_after]
        start = f"| {rule.b7.split()[1]} | `{rule.name}` | {class_} | {rule.basis or 'ours'} |"
        [row] = [line for line in page("alarms").splitlines() if line.startswith(start)]
        settings = ", ".join(f"`{name}` {value}" for name, value in rule.settings.items())
        assert row.split("|")[-2].strip() == settings


def test_every_other_rule_and_every_word_of_the_follower_is_listed():
    beyond = [rule.name for rule in builtin_rulebook().rules.values() if not rule.b7]
    assert [name for name in beyond if f"| `{name}` |" not in page("alarms")] == []
    words = [word for kind in ("track", "signal") for word in TRAIN_STATES[kind] | MEASURES[kind]]
    assert [word for word in words if f"`{word}`" not in page("trains")] == []
    figures = [name for of_kind in STORY_FIGURES.values() for name in of_kind]
    assert [name for name in figures if f"`{{{name}}}`" not in page("rule-language")] == []


def test_the_example_rules_run():
    wiring = Wiring(
        XKR, with_rules(*examples("rule-language", "rule"), *examples("trains", "rule"))
    )

    assert wiring.refused == {}
    assert len({cover.rule for cover in wiring.coverage if cover.runs}) == 4


def test_the_example_of_a_rules_section_is_sound():
    [section] = examples("alarms", "yaml")

    assert list(tuning_problems(variant(**yaml.safe_load(section)), builtin_rulebook())) == []
