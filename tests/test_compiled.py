"""The cache of compiled loops mends itself."""

import errno
import os

import numba
import pytest

from cfica._pairwise.kernels import compiled


def double(x):
    return 2 * x


def from_cache(x):
    """Whether a new process would find `double` compiled for `x`. Its value must be right."""
    loop = compiled(double)
    assert loop(x) == 2 * x
    return bool(loop.stats.cache_hits)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert [from_cache(3), from_cache(3)] == [False, True]
    return tmp_path


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"], ids=["index", "code"])
@pytest.mark.parametrize(
    "damage",
    [lambda old: b"", lambda old: old[: len(old) // 2], lambda old: bytes(len(old))],
    ids=["empty", "cut short", "zeros"],
)
def test_a_damaged_file_costs_one_compilation(pattern, damage, cache):
    [file] = cache.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert [from_cache(3), from_cache(3)] == [False, True]


def test_a_disk_that_fills_never_leaves_the_index_pointing_to_other_code(cache, monkeypatch):
    def no_room_for_code(source, target, replace=os.replace):
        if target.endswith(".nbc"):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    [index] = cache.rglob("*.nbi")
    index.write_bytes(b"")
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", no_room_for_code)
        assert not from_cache(0.75)
    assert [from_cache(0.75), from_cache(0.75)] == [False, True]
