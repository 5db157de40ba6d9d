"""Where folders cannot be swapped, a kill at any point leaves a whole result, and a retry works."""

import json
import os
import shutil
from itertools import count
from pathlib import Path

import pytest

import motif_lib as ml
from motif_lib.storage.local import LocalStorage
from motif_lib.writing import swapping, tables
from tests.support import SPECIAL, assert_same_tables

LAYOUT = ["counts", "edges", "summary.json", "vertices"]


class Killed(BaseException):
    pass


class ObjectStore:
    """As on S3, a rename copies each file and then deletes each. After a kill nothing happens."""

    def __init__(self, monkeypatch):
        self.left = float("inf")
        monkeypatch.setattr(swapping, "_exchange", lambda *_: False)
        monkeypatch.setattr(tables, "_ROWS_PER_PART", 12)
        for name in ("write", "rename", "remove"):
            monkeypatch.setattr(LocalStorage, name, getattr(self, name))

    def tick(self):
        self.left -= 1
        if self.left < 0:
            raise Killed

    def write(self, path, content):
        # Unlike S3, a mounted store can be left with half a file.
        for part in (content[: len(content) // 2], content):
            self.tick()
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            Path(path).write_bytes(part)

    def rename(self, old, new):
        assert not os.path.exists(new)
        for file in self.files(old):
            self.write(str(file).replace(old, new), file.read_bytes())
        self.remove(old)

    def remove(self, path):
        for file in self.files(path):
            self.tick()
            file.unlink()
        self.tick()
        shutil.rmtree(path, ignore_errors=True)

    def files(self, path):
        return sorted(each for each in [Path(path), *Path(path).rglob("*")] if each.is_file())

    def finishes(self, result, out, steps, **options):
        self.left = steps
        try:
            result.save(out, **options)
        except Killed:
            return False
        finally:
            self.left = float("inf")
        return True


@pytest.fixture
def store(monkeypatch):
    return ObjectStore(monkeypatch)


@pytest.fixture(scope="module")
def results():
    options = {"per_vertex": True, "per_edge": True, "engine": "local"}
    return [ml.profile(SPECIAL[name], **options) for name in ("sparse", "clique", "star")]


def opens_as(out, *candidates):
    found = ml.load_result(out)
    (expected,) = (each for each in candidates if each.counts == found.counts)
    assert_same_tables(found, expected)
    return expected


@pytest.mark.integration
def test_a_kill_at_each_step_of_an_overwrite_and_of_its_retry(store, results, tmp_path):
    (old, new, last), out, seen = results, tmp_path / "out", []
    for steps in count():
        old.save(out, overwrite=True, output_format="csv")
        if store.finishes(new, out, steps, overwrite=True):
            break
        seen.append(opens_as(out, old, new))
        with pytest.raises(ml.MotifError, match="already holds a result"):
            last.save(out)
        store.finishes(last, out, 7 * steps % 60, overwrite=True)
        opens_as(out, seen[-1], last)
        last.save(out, overwrite=True)
        assert (opens_as(out, last), sorted(os.listdir(out))) == (last, LAYOUT)
    assert seen == sorted(seen, key=[old, new].index) and seen.count(new) > 20
    assert os.listdir(tmp_path) == ["out"]


def test_a_killed_first_write_can_be_retried_as_it_was(store, results, tmp_path):
    for steps in count():
        out = tmp_path / str(steps)
        if store.finishes(results[1], out, steps):
            break
        if not (out / "summary.json").exists():
            results[1].save(out)
        opens_as(out, results[1])
    assert steps > 20


def test_what_the_first_writer_left_when_it_was_killed_is_replaced(results, tmp_path):
    results[0].save(tmp_path / "out")
    (tmp_path / ".out.motif-1-1-00000000-gone").mkdir()
    (tmp_path / "out/summary.json").rename(
        tmp_path / ".out.motif-1-1-00000000-gone/_summary.moving"
    )
    results[1].save(tmp_path / "out")
    assert os.listdir(tmp_path) == ["out"]
    opens_as(tmp_path / "out", results[1])


def test_a_run_whose_staging_another_cleared_publishes_nothing(
    store, results, tmp_path, monkeypatch
):
    def interrupted(_, path, content):
        store.write(path, content)
        if "edges/part" in path and not (tmp_path / "out/summary.json").exists():
            monkeypatch.setattr(LocalStorage, "write", store.write)
            results[1].save(tmp_path / "out")

    monkeypatch.setattr(LocalStorage, "write", interrupted)
    with pytest.raises(ml.MotifError, match="another run wrote to it"):
        results[0].save(tmp_path / "out", overwrite=True)
    opens_as(tmp_path / "out", results[1])


def test_a_mount_that_cannot_rename(results, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(95, "Operation not supported")

    monkeypatch.setattr(swapping, "_exchange", lambda *_: False)
    monkeypatch.setattr(os, "rename", refuse)
    for result in results[:2]:
        result.save(tmp_path / "out", overwrite=True)
    assert json.loads((tmp_path / "out/summary.json").read_text()) == results[1].summary
    assert sorted(os.listdir(tmp_path / "out")) == LAYOUT

    monkeypatch.setattr(shutil, "move", refuse)
    with pytest.raises(ml.MotifError, match=r"cannot write.*not supported"):
        ml.profile("no such input", output=tmp_path / "other", engine="local")
    assert os.listdir(tmp_path) == ["out"]
