import runpy
import shutil
from pathlib import Path

import pytest

from mstl_bench.algorithms import kernel_cache

SOURCE = """
from mstl_bench.algorithms.jit import kernel

@kernel()
def double(x):
    return 2 * x
"""


@pytest.fixture
def define(tmp_path):
    """Gives a new dispatcher at each call, as a new process would have."""
    path = tmp_path / "doubling.py"
    path.write_text(SOURCE)
    return lambda: runpy.run_path(path, run_name=__name__.partition(".")[0])["double"]


def change_one_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("files", "damage"),
    [
        ("*.nbi", lambda content: b""),
        ("*.nbi", lambda content: content[:-20]),
        ("*.nbc", lambda content: b"rubbish"),
        ("*.nbc", change_one_byte),
    ],
)
def test_a_damaged_cache_is_rebuilt(define, files, damage):
    first = define()
    first(1)
    (path,) = Path(first.stats.cache_path).glob(files)
    path.write_bytes(damage(path.read_bytes()))
    second, third = define(), define()
    assert second(4) == 8 and second.stats.cache_misses
    assert third(4) == 8 and third.stats.cache_hits and not third.stats.cache_misses


def test_a_cache_that_cannot_be_written_is_not_reported_as_one(define, monkeypatch):
    monkeypatch.setattr(kernel_cache.ForgivingCache, "has_saved", False)
    double = define()
    folder = Path(double.stats.cache_path)
    # A file in the folder's place stops root too, which permissions would not.
    shutil.rmtree(folder)
    folder.touch()
    assert double(4) == 8
    assert not kernel_cache.ForgivingCache.has_saved


def test_a_kernel_is_renewed_when_a_module_that_it_draws_on_changes(tmp_path, monkeypatch):
    path = tmp_path / "doubling.py"
    path.write_text(f"from mstl_bench.algorithms.lanes import load\n{SOURCE}")

    def compiles():
        double = runpy.run_path(path, run_name=__name__.partition(".")[0])["double"]
        double(1)
        return bool(double.stats.cache_misses)

    assert compiles() and not compiles()
    checksum = kernel_cache._checksum
    monkeypatch.setattr(kernel_cache, "_checksum", lambda name: checksum(name) + ("lanes" in name))
    assert compiles()
