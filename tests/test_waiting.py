"""A bar for someone who watches, plain lines for a log, and Ctrl-C."""

import io
import os
import re
import signal
import sys
import threading
import time

import pytest

import motif_lib as ml
from motif_lib import waiting
from motif_lib.engines.threads import Threads
from tests.support import SPECIAL


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def impatient(monkeypatch):
    for name in ("_QUIET_SECONDS", "_SECONDS_BETWEEN_LINES"):
        monkeypatch.setattr(waiting, name, 0)
    monkeypatch.setattr(waiting, "_SECONDS_BETWEEN_LOOKS", 0.01)


def test_one_bar_with_the_time_left(impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())

    def task(number):
        list(Threads(1).map("within", time.sleep, [], [0.03]))
        for _ in range(3000 * number):
            if re.search(r"outer:  50%.*, \d\d:\d\d left", screen.getvalue()):
                return True
            time.sleep(0.01)

    assert list(Threads(2).map("outer", task, [], range(2))) == [None, True]
    assert "within" not in screen.getvalue() and "\n" not in screen.getvalue()
    assert screen.getvalue().endswith(" \r")  # it is wiped away


def test_the_bar_runs_through_all_rounds(graphframes, impatient, monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    ml.profile(SPECIAL["sparse"], size=3, engine=graphframes)
    found = re.findall(r"round (\d) of (\d): [^:]*: +(\d+)%", screen.getvalue())
    shown = [list(map(int, each)) for each in found]
    assert len({number for number, _, _ in shown}) > 4
    assert all(k - 1.1 <= share * rounds / 100 <= k + 0.1 for k, rounds, share in shown)


def test_a_log_gets_plain_lines(impatient, caplog, capsys):
    with caplog.at_level("INFO", "motif_lib"):
        list(Threads(1).map("count", time.sleep, [], [0.02] * 2))
    (line,) = caplog.messages
    assert re.fullmatch(r"count: 50%, about \d+ s left", line)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_waits_for_no_task_and_starts_no_more(workers):
    may_end, all_run, begun = threading.Event(), threading.Barrier(workers), []

    def task(number):
        begun.append(threading.current_thread())
        if all_run.wait(60) == 0:
            time.sleep(0.1)
            os.kill(os.getpid(), signal.SIGINT)
        may_end.wait(60)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    with pytest.raises(KeyboardInterrupt):
        list(Threads(workers).map("count", task, [], range(9)))
    signal.signal(signal.SIGINT, before)
    assert all(thread.is_alive() and thread is not threading.main_thread() for thread in begun)
    may_end.set()
    for thread in begun:
        thread.join()
    assert len(begun) == workers
