"""The cache of compiled code saves time, and nothing that befalls it changes a result."""

import errno
import importlib.util
import os
from pathlib import Path

import pytest
from numba.core import caching, cpu

import kernels.jit


def fresh_jit():
    """The module as it would load now, with its cache in the current folder."""
    spec = importlib.util.spec_from_file_location("fresh_jit", kernels.jit.__file__)
    spec.loader.exec_module(jit := importlib.util.module_from_spec(spec))
    jit.cache_folder = Path.cwd
    return jit


def tiny_kernel(jit=None):
    def double(x):
        return 2 * x

    return (jit or fresh_jit()).kernel(double)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:99] + bytes(len(b) - 99)],
    ids=["empty", "cut", "zeroed"],
)
def test_a_damaged_compile_cache_is_mended(suffix, damage, caplog):
    tiny_kernel()(1)
    (file,) = Path().rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    for hits in (0, 1):
        double = tiny_kernel()
        assert (double(21), sum(double.stats.cache_hits.values())) == (42, hits)
    assert "has changed" not in caplog.text


def test_a_compile_cache_with_no_room_is_done_without(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    double = tiny_kernel()
    monkeypatch.setattr(os, "replace", full)
    assert double(21) == 42
    assert not list(Path().rglob("*.nbc"))


def without(attribute):
    """A constructor that leaves the attribute out."""

    def change(kind):
        def construct(self, *args, original=kind.__init__, **keys):
            original(self, *args, **keys)
            delattr(self, attribute)

        return construct

    return change


@pytest.mark.parametrize(
    ("owner", "name", "change"),
    [
        (caching, "FunctionCache", None),
        (caching, "IndexDataCacheFile", None),
        (caching.Cache, "_load_overload", None),
        (caching.IndexDataCacheFile, "_load_data", None),
        (caching.IndexDataCacheFile, "_dump", None),
        (caching.Cache, "__init__", without("_cache_file")),
        (caching.IndexDataCacheFile, "__init__", without("_cache_path")),
        (caching.Cache, "__init__", lambda _: lambda self, function, more: None),
        (caching.Cache, "_load_overload", lambda _: lambda self, one_argument: None),
        (caching.Cache, "save_overload", lambda _: lambda self, one_argument: None),
    ],
)
def test_if_numbas_cache_changes_we_compile_without_it_and_say_so_once(
    owner, name, change, monkeypatch, caplog
):
    if change:
        monkeypatch.setattr(owner, name, change(owner))
    else:
        monkeypatch.delattr(owner, name)
    jit = fresh_jit()
    assert [tiny_kernel(jit)(21) for _ in range(2)] == [42, 42]
    assert caplog.text.count("has changed its cache") == 1
    assert not list(Path().rglob("*.nbc"))


def test_numbas_private_options_are_given_only_while_it_has_them(monkeypatch):
    assert tiny_kernel().targetoptions["_nrt"] is False
    monkeypatch.delattr(cpu.CPUTargetOptions.__mro__[1], "_nrt")
    double = tiny_kernel()
    assert ("_nrt" in double.targetoptions, double(21)) == (False, 42)
