"""Each field has a meaning, and each row of fields.csv serves some field."""

import re

from manual.reference.result_columns import names_of
from netrisk.output.data_dictionary import describe_field, listed_description
from netrisk.tables import coefficients


def test_a_field_that_is_not_listed_has_its_name_in_words():
    assert listed_description("peak_gust") is None
    assert describe_field("peak_gust") == ("Peak gust", "")


def test_no_pattern_is_hidden_by_an_earlier_one():
    patterns = list(coefficients("netrisk.output", "fields").index)
    hidden = [
        name
        for row, pattern in enumerate(patterns)
        for name in names_of(pattern)
        if any(re.fullmatch(earlier, name) for earlier in patterns[:row])
    ]
    assert hidden == []
