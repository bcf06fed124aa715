"""Every line of the help is a whole sentence."""

import re

import pytest

from manual.reference.commands import every_command

COMMANDS = dict(every_command())
# A help text starts with an order. Add a verb here when a new one is used.
VERBS = """Add Assess Check Choose Compare Continue Count Download Draw Estimate Find Fit List Map Name Open Override
Plan Print Read Run Say Show Simulate Spend Stop Study Take Use Vary Write"""


def is_whole(text):
    sentences = re.split(r"(?<=\.)\s+", (text or "").strip())
    are_marked = all(re.fullmatch(r"[A-Z][^:]* .*\.", sentence, re.DOTALL) for sentence in sentences)
    has_label = re.search(r"\bDefault:", text or "")
    return are_marked and not has_label and sentences[0].split()[0] in VERBS.split()


@pytest.mark.parametrize("text", [None, "The study file.", "Run it", "Read this. Default: none.", "Run it. or not."])
def test_a_fragment_is_noticed(text):
    assert not is_whole(text)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_and_its_options_are_explained_in_sentences(name):
    texts = [COMMANDS[name].help, *(parameter.help for parameter in COMMANDS[name].params)]
    assert [text for text in texts if not is_whole(text)] == []


@pytest.mark.parametrize("group", [[], ["archetype"], ["fetch"]], ids=["netrisk", "archetype", "fetch"])
def test_the_list_of_commands_cuts_no_sentence_short(group, command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = command(*group, "--help").out.partition("Commands:\n")[2].splitlines()
    assert lines
    assert [line for line in lines if line.endswith("...") or not line.endswith(".")] == []
