"""The report's sentences agree with its figures."""

import copy
from dataclasses import replace

import pytest

from netrisk.output.report import page_of

pytestmark = pytest.mark.xdist_group("output")


def test_the_sentence_and_the_card_give_one_worst_performance(saved):
    summary = copy.deepcopy(saved[0].summary)
    summary["metrics"]["performance_least"]["mean"] = 0.42  # far below the mean curve
    page = page_of(replace(saved[0], summary=summary))
    assert [figure.value for figure in page.figures if "at its worst" in figure.label] == ["42%"]
    assert any("falls to 42%" in finding for finding in page.findings)
