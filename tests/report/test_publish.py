"""No failure leaves half a file or a mixture of runs, and only our own files are ever removed."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from auditpipe import OutputError
from auditpipe.report.publish import publish, publish_file, text_writer

NAMES = ("a.csv", "figures/b.svg", "report.html")


def files(content, names=NAMES):
    return {name: text_writer(lambda: content) for name in names}


def visible(folder):
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {n: p.read_text() for n, p in paths.items() if p.is_file() and not n.startswith(".")}


@pytest.fixture
def folder(tmp_path):
    publish(tmp_path / "out", "audit", files("old"))
    return tmp_path / "out"


def test_a_rerun_removes_its_own_stale_files_and_nothing_else(folder):
    (folder / "report.md").write_text("hers")
    publish(folder, "pool", files("pooled", ["pooled.json"]))
    publish(folder, "audit", files("new", ["a.csv"]))
    assert visible(folder) == {"a.csv": "new", "report.md": "hers", "pooled.json": "pooled"}
    assert not (folder / "figures").exists()


def test_the_list_of_files_cannot_reach_outside_the_folder(folder):
    outside = folder.parent / "thesis.txt"
    outside.write_text("hers")
    (folder / ".auditpipe-audit-files").write_text(f"../thesis.txt\n{outside}\n")
    publish(folder, "audit", files("new"))
    assert outside.read_text() == "hers"


def test_an_input_is_neither_replaced_nor_removed(folder):
    link = folder.parent / "link.csv"
    link.symlink_to(folder / "a.csv")
    with pytest.raises(OutputError, match="is an input"):
        publish(folder, "audit", files("new"), [link])
    publish(folder, "audit", files("new", ["report.html"]), [link])
    assert visible(folder) == {"a.csv": "old", "report.html": "new"}


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), OutputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_while_writing_changes_nothing(folder, failure, raised):
    def half(stream):
        stream.write(b"ne")
        raise failure

    with pytest.raises(raised):
        publish(folder, "audit", files("new") | {"report.html": half})
    assert visible(folder) == dict.fromkeys(NAMES, "old")
    assert not list(folder.glob("*unfinished*"))


def test_a_file_held_open_by_excel_changes_nothing(folder, monkeypatch):
    replace = Path.replace

    def as_on_windows(source, target):
        if source.name == "a.csv":
            raise PermissionError(errno.EACCES, "In use", str(source), None, str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(OutputError, match=r"a\.csv cannot be replaced.*Excel"):
        publish(folder, "audit", files("new"))
    assert visible(folder) == dict.fromkeys(NAMES, "old")


DIES_AT_A_MOVE = """
import itertools, os, pathlib, sys
from auditpipe.report.publish import publish
moves, replace = itertools.count(), pathlib.Path.replace
pathlib.Path.replace = lambda *paths: (
    os._exit(9) if next(moves) == int(sys.argv[2]) else replace(*paths)
)
publish(pathlib.Path(sys.argv[1]), "audit", {n: lambda f: f.write(b"new") for n in sys.argv[3:]})
"""


@pytest.mark.parametrize("move", range(8))
def test_a_kill_at_any_move_leaves_no_mixture_and_no_orphaned_report(folder, move):
    died = subprocess.run([sys.executable, "-c", DIES_AT_A_MOVE, folder, str(move), *NAMES])
    assert died.returncode == 9
    left = visible(folder)
    assert set(left.values()) in (set(), {"old"}, {"new"})
    assert "report.html" not in left or len(left) == len(NAMES)

    publish(folder, "audit", files("next", ["report.html"]))
    assert visible(folder) == {"report.html": "next"}
    assert not list(folder.glob("*unfinished*"))


def test_a_folder_under_an_outputs_name_is_left_alone(tmp_path):
    (tmp_path / "a.csv").mkdir()
    with pytest.raises(OutputError, match="is a folder"):
        publish(tmp_path, "audit", files("new"))


def test_a_file_in_place_of_the_folder(folder):
    with pytest.raises(OutputError, match="a file stands where a folder is needed"):
        publish(folder / "a.csv", "audit", files("new"))


def test_an_unwritable_folder(folder, monkeypatch):
    def refuse(path, *_):
        raise PermissionError(errno.EACCES, "Permission denied", path)

    # Permissions do not bind the superuser, who often runs these tests.
    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(OutputError, match="Choose a folder that you may write to"):
        publish(folder, "audit", files("new"))


def test_a_single_file_is_not_replaced_unasked(folder):
    with pytest.raises(OutputError, match="--force"):
        publish_file(folder / "a.csv", text_writer(lambda: "new"), replace=False)
    assert (folder / "a.csv").read_text() == "old"
    publish_file(folder / "a.csv", text_writer(lambda: "new"), replace=True)
    assert (folder / "a.csv").read_text() == "new"
