import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from rtcore.report.safety import file_stems, markdown_text, one_line
from tests.support.results import AWKWARD_NAMES

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])


@given(st.text("\\`*_[]()#!|~$<>&;:-+=. a1\n") | st.sampled_from(AWKWARD_NAMES))
@example("1. first")
@example("2) second")
@example("&amp; &#60; _a_ __b__ ![x](y)")
@example("---")
def test_markdown_shows_any_text_as_it_is(text):
    blocks = MARKDOWN.parse(markdown_text(text))
    parts = [part for block in blocks for part in block.children or []]
    assert {block.type for block in blocks} <= {"paragraph_open", "inline", "paragraph_close"}
    assert {part.type for part in parts} <= {"text"}
    assert "".join(part.content for part in parts) == one_line(text)


@pytest.mark.parametrize("name", ["Trinidad & Tobago", "north_east", "Congo (Kinshasa)", "St. Kitts", "Αττική"])
def test_markdown_leaves_ordinary_names_alone(name):
    assert markdown_text(name) == name


def test_markdown_breaks_bare_links():
    assert markdown_text("https://a.invalid www.a.invalid") == r"https\://a.invalid www\.a.invalid"


@given(
    st.sets(
        st.text("aZ9_-. /\\\x00éΩ武", max_size=300) | st.text("aA./", max_size=2) | st.sampled_from(AWKWARD_NAMES),
        max_size=20,
    )
)
def test_file_stems_are_plain_and_distinct_whatever_the_case(ids):
    stems = file_stems(ids)
    assert len({stem.lower() for stem in stems.values()}) == len(ids)
    assert all(re.fullmatch(r"[A-Za-z0-9][\w-]{0,39}(\.[0-9a-f]{10})?", stem, re.ASCII) for stem in stems.values())


def test_plain_ids_are_their_own_stems():
    assert file_stems(["GR-I", "01001"]) == {"GR-I": "GR-I", "01001": "01001"}


def test_one_line_drops_what_cannot_be_seen():
    assert one_line(" a\r\nb\x00c\u202ed ") == "a b c d"
    assert one_line("abcdefgh", 5) == "abcd…"
