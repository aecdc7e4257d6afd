"""A program written against a release keeps working: the public interface is pinned."""

import json

import pytest
from public import PINNED, breaks, surface


def test_nothing_public_has_broken():
    assert breaks(json.loads(PINNED.read_text()), surface()) == []


def test_everything_public_is_pinned():
    assert json.loads(PINNED.read_text()) == surface(), (
        "Make the new name private, or pin it with `python tools/public.py`."
    )


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (["a", "b=1", "*", "c=2", "d=3"], False),
        (["a", "b=1", "c=2"], False),
        (["a", "b=2", "*", "c=2"], True),
        (["a", "*", "b=1", "c=2"], True),
        (["a", "z=0", "b=1", "*", "c=2"], True),
        (["a", "b=1", "*", "c=2", "d"], True),
        (["a", "b=1"], True),
    ],
)
def test_the_pin_tells_additions_from_breaks(new, broken):
    assert bool(breaks({"f": ["a", "b=1", "*", "c=2"]}, {"f": new})) == broken
