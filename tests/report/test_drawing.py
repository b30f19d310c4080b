"""The figures are the same whichever process draws them, and no process is left behind."""

import os

import pytest

from auditpipe.report import drawing

FOREST = [drawing.Drawing("estimates", "largest_shifts", ([("A", 0.2, 0.1, 0.05, 0.3)], "95%"))]


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)


def test_the_second_process_draws_what_the_first_would(monkeypatch):
    here = drawing.begin(FOREST)()
    monkeypatch.delattr(drawing.Drawing, "draw")
    with drawing.second_process(0.01):
        assert drawing.begin(FOREST)() == here


def test_a_second_process_that_fails_is_done_without(monkeypatch):
    monkeypatch.setattr(drawing, "_START", "print('half an answer'); raise MemoryError")
    with drawing.second_process(0.01):
        (picture,) = drawing.begin(FOREST)()
    assert "Corrected, with 95% interval" in picture.svg


def test_an_early_refusal_ends_the_second_process(monkeypatch):
    monkeypatch.setattr(drawing, "_START", "import time; time.sleep(600)")
    started, popen = [], drawing.subprocess.Popen
    monkeypatch.setattr(
        drawing.subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[0]
    )
    with pytest.raises(LookupError), drawing.second_process(0.01):
        raise LookupError
    assert started[0].returncode not in (None, 0)
