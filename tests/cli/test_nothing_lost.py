"""What every command that writes does with the file that is already there."""

import errno
import os
import stat
import threading
from pathlib import Path

import pandas as pd
import pytest

import mmopt
from mmopt.files import atomic_path
from mmopt.study.journal import Journal
from mmopt.tables import write_csv, write_workbook

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")

WRITERS = {
    "a.csv": "solve starter -o",
    "a.xlsx": "pareto starter -o",
    "a.json": "plan starter -o",
    "a.html": "report starter -o",
    "a.lp": "export guangzhou-beijing --minimize cost -o",
    "a.svg": "sweep guangzhou-beijing deadline 40 50 --steps 2 --figure",
}
each_writer = pytest.mark.parametrize(("name", "line"), WRITERS.items())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def full_disk(monkeypatch):
    def refuse(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    return lambda: monkeypatch.setattr(os, "fsync", refuse)


@each_writer
def test_a_file_is_replaced_through_its_link_and_keeps_its_permissions(run, name, line):
    real = Path(f"real-{name}")
    real.write_text("old")
    real.chmod(0o640)
    Path(name).symlink_to(real)
    assert run(f"{line} {name}").code == 0
    assert Path(name).is_symlink()
    assert real.read_bytes() != b"old"
    assert stat.S_IMODE(real.stat().st_mode) == 0o640


@each_writer
def test_a_read_only_file_is_refused(run, name, line):
    Path(name).write_text("old")
    Path(name).chmod(0o444)
    ran = run(f"{line} {name}")
    assert (ran.code, ran.out, Path(name).read_text()) == (2, "", "old")
    assert f"{name} is read-only" in ran.err


@each_writer
def test_a_full_disk_is_one_line_and_keeps_the_old_file(run, full_disk, name, line):
    Path(name).write_text("old")
    full_disk()
    ran = run(f"{line} {name}")
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert contents(Path()) == {Path(name): b"old"}


@pytest.mark.parametrize(
    "line",
    [
        "solve starter -o other.xlsx",
        "solve starter -o other/links.csv",
        "pareto starter -o other/Windows.csv",
        "plan starter -o other/distance_barge.csv",
        "solve starter -o link.csv",
        "report starter -o link.html",
    ],
)
def test_another_model_is_never_changed(run, line):
    mmopt.tables.new("other")
    mmopt.tables.new("other.xlsx")
    Path("link.csv").symlink_to("other/orders.csv")
    Path("link.html").symlink_to("other.xlsx")
    before, ran = contents(Path()), run(line)
    assert (ran.code, ran.out) == (2, "")
    assert "Write to another file" in ran.err
    assert contents(Path()) == before


@pytest.mark.parametrize("name", ["a.xlsx", "orders.csv", "other/routes.csv"])
def test_earlier_results_are_replaced(run, name):
    mmopt.tables.new("other")
    assert run(f"solve guangzhou-beijing -o {name}").code == 0
    assert run(f"pareto guangzhou-beijing -o {name}").code == 0
    assert (
        len(pd.read_csv(name) if name.endswith(".csv") else pd.read_excel(name, engine="openpyxl"))
        == 26
    )


def test_only_a_models_tables_replace_a_models_tables(paper, tmp_path):
    folder, book = (mmopt.tables.new(tmp_path / name) for name in ("a", "a.xlsx"))
    results, frames = mmopt.pareto(paper).to_frame(), mmopt.to_frames(paper)
    with pytest.raises(mmopt.InputError, match="is a model's table"):
        write_csv(results, folder / "links.csv")
    with pytest.raises(mmopt.InputError, match="is a model's workbook"):
        write_workbook({"front": results}, book)
    write_workbook(frames, book)
    for name, frame in frames.items():
        write_csv(frame, folder / f"{name}.csv")
    assert [len(mmopt.read(each).network.nodes) for each in (folder, book)] == [13, 13]


@pytest.mark.parametrize("name", ["model", "model.xlsx"])
def test_a_model_is_written_through_a_link_to_nothing_yet(run, name):
    Path(name).symlink_to(f"real-{name}")
    assert run(f"new {name}").code == 0
    assert Path(name).is_symlink()
    assert run(f"check real-{name}").code == 0


def test_a_named_pipe_is_fed_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "a.csv")
    got = []
    reader = threading.Thread(target=lambda: got.append(pipe.read_text()), daemon=True)
    reader.start()
    with atomic_path(pipe) as draft:
        draft.write_text("new")
    reader.join()
    assert (got, pipe.is_fifo()) == (["new"], True)


def test_a_journal_says_that_the_disk_is_full_or_that_it_is_read_only(full_disk, tmp_path):
    journal = Journal(tmp_path)
    full_disk()
    with pytest.raises(mmopt.InputError, match=r"journal\.jsonl: No space left.*Free some space"):
        journal.add("key", {}, {})
    (tmp_path / "journal.jsonl").chmod(0o444)
    with pytest.raises(mmopt.InputError, match="read-only"):
        Journal(tmp_path)
