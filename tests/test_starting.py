"""What a process loads and compiles before it counts."""

import gc
import shutil
import subprocess
import sys
import weakref

import pyarrow as pa
import pytest

import motif_lib as ml
from motif_lib import choices
from motif_lib.analysis.models import MODELS
from motif_lib.kernels import ahead, cache
from motif_lib.machine import set_aside_lasting_objects, without_collection
from motif_lib.methods.exact.families import FAMILIES
from motif_lib.methods.sampling.samplers import DEFAULT_METHODS, METHODS
from motif_lib.reading import files, parts
from motif_lib.reading.values.types import TYPES
from motif_lib.spark.arrow import map_partitions
from tests.support import ROOT, run

LOADED = """
import contextlib, sys
from motif_lib.cli import main
with contextlib.suppress(SystemExit):
    main(sys.argv[1:])
print(*sys.modules)
"""


@pytest.mark.parametrize("arguments", [["--help"], ["find", "--help"], ["profile", "x", "--sise"]])
def test_help_and_mistakes_load_no_large_library(arguments):
    loaded = set(run(sys.executable, "-c", LOADED, *arguments).stdout.split())
    assert "motif_lib.cli.flags" in loaded and not loaded & {"numpy", "pyarrow", "numba"}


def test_every_choice_has_its_code_and_no_code_lacks_its_choice():
    formats = {*parts.LINE_FORMATS, *parts.COLUMNAR_FORMATS, *parts.BROAD_FORMATS, *files._READERS}
    assert set(choices.FORMATS) == formats
    listed = choices.TYPES, choices.EXACT_SIZES, choices.SAMPLED_SIZES, choices.METHODS
    assert listed == tuple(map(tuple, (TYPES, FAMILIES, DEFAULT_METHODS, METHODS)))
    assert {name: tuple(m.ranges) for name, m in MODELS.items()} == choices.MODEL_PARAMETERS


def test_every_public_name_can_be_found():
    assert set(ml.__all__) <= set(dir(ml))
    assert [getattr(ml, name).__name__ for name in ml.__all__] == ml.__all__


def test_a_result_finds_its_class_in_a_new_process():
    code = "import motif_lib as ml; print(type(ml.Result({'command': 'find'}, {})).__name__)"
    assert run(sys.executable, "-c", code).stdout.strip() == "FindResult"


@pytest.mark.parametrize("was_enabled", [True, False])
def test_the_garbage_collector_is_left_as_it_was(was_enabled):
    try:
        (gc.enable if was_enabled else gc.disable)()
        with pytest.raises(KeyError), without_collection():
            raise KeyError(gc.isenabled())
        assert gc.isenabled() == was_enabled
    finally:
        gc.enable()


def test_a_worker_leaves_little_for_sparks_search_for_garbage(spark):
    def searched(_batches):
        yield pa.table({"objects": [len(gc.get_objects())]})

    schema = pa.schema([("objects", pa.int64())])
    rows = map_partitions(spark.range(0, 4, 1, 4), searched, schema).collect()
    assert max(row.objects for row in rows) < 11_000


def test_what_was_set_aside_is_freed_the_next_time():
    class Loop(list):
        pass

    loop = Loop()
    loop.append(loop)
    watched = weakref.ref(loop)
    try:
        set_aside_lasting_objects()
        del loop
        gc.collect()
        assert watched() is not None
        _many = [[] for _ in range(20_000)]
        set_aside_lasting_objects()
        assert watched() is None
    finally:
        gc.unfreeze()


@pytest.mark.parametrize("changed", ["csr.py", "five/pairs.py", "find/sets.py"])
def test_a_change_to_any_kernel_gives_new_names_to_the_machine_code(changed, tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    folder = shutil.copytree(ROOT / "motif_lib/kernels", tmp_path / "kernels", ignore=ignored)
    before = list(cache._sources(folder))
    with open(folder / changed, "a") as file:
        file.write("\n")
    assert list(cache._sources(folder)) != before


COMPILED_AHEAD = """
import time
from functools import partial
import numpy as np
from motif_lib.kernels import ahead
from motif_lib.kernels.csr import _drop_repeats as kernel, distinct_edges

ahead.machine_cores = lambda: 2
call = partial(distinct_edges, 1, *np.zeros((2, 1), np.uint32))
with ahead.compiling({kernel: call}):
    deadline = time.time() + 60
    while kernel._cache.is_empty() and time.time() < deadline:
        time.sleep(0.05)
call()
print(len(kernel.stats.cache_hits), len(kernel.stats.cache_misses))
"""


def test_another_process_compiles_while_this_one_reads(tmp_path):
    done = run(sys.executable, "-c", COMPILED_AHEAD, env={"NUMBA_CACHE_DIR": str(tmp_path)})
    assert done.stdout.split() == ["1", "0"]


@pytest.mark.parametrize("python", ["/no/such/python", shutil.which("false"), ""])
def test_a_process_that_cannot_compile_costs_only_time(python, monkeypatch):
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setattr(ahead, "_is_new", lambda _: True)
    assert ml.profile([(0, 1), (1, 2), (2, 0), (2, 3)], engine="local").counts["paw"] == 1


def test_a_failed_first_run_leaves_no_process(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1]
    )
    monkeypatch.setattr(ahead, "machine_cores", lambda: 3)
    monkeypatch.setattr(ahead, "_is_new", lambda _: True)
    with pytest.raises(ml.MotifError):
        ml.profile("no such file.txt", engine="local")
    assert [process.poll() is not None for process in started] == [True, True]
