import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from dashboard.framework.controls import Numbers
from dashboard.pages import PAGES


@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
def test_a_view_survives_its_link(page):
    view = page.view()
    assert page.view.parse(view.settings()) == view


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
@settings(derandomize=True, max_examples=15, deadline=None)
@given(text=st.text(max_size=12) | st.floats().map(str) | st.integers(-5, 300).map(str))
def test_any_text_is_read_or_refused_with_a_sentence(page, text):
    for name in page.view.controls():
        view, problems = page.view.read({name: text})
        assert [problem.field for problem in problems] in ([], [name])
        assert view == page.view() or not problems
        assert page.view.parse(view.settings()) == view


@pytest.mark.parametrize(
    ("text", "numbers"),
    [("2.5 3", (2.5, 3)), ("2.5, −3%; 4", (2.5, -3, 4)), ("2,5", None), ("1 nan", None)],
)
def test_a_decimal_comma_is_never_read_as_two_numbers(text, numbers):
    with pytest.raises(InputError) if numbers is None else contextlib.nullcontext():
        assert Numbers("Readings").parse(text) == numbers
