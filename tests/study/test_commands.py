import pandas as pd
import pytest
from typer.testing import CliRunner

import mmopt
from mmopt.cli import app


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(app, line.split())


def test_generate_then_compare_with_a_method_from_a_file(run, tmp_path):
    (tmp_path / "own.py").write_text("def guess(task):\n    return task.random_keys(2)\n")
    assert run("generate net --nodes 20 --modes road,rail --windows 0.5").exit_code == 0
    assert len(mmopt.read("net").windows) == 10
    result = run("compare net --method pso,mopso --method own.py:guess --seeds 2 -o study")
    assert result.exit_code == 0
    assert "pso / guess" in result.stdout
    assert list(pd.read_csv("study/summary.csv")["method"]) == ["pso", "mopso", "guess", "random"]
    assert "| guess |" in (tmp_path / "study/summary.md").read_text(encoding="utf-8")
    assert "guess &" in (tmp_path / "study/summary.tex").read_text(encoding="utf-8")


def test_a_failed_run_gives_exit_code_1(run):
    result = run("compare guangzhou-beijing --method math:sqrt --seeds 1")
    assert (result.exit_code, "1 run failed" in result.stdout) == (1, True)


def test_a_file_name_is_not_taken_for_the_folder(run):
    assert "Name a folder" in str(run("compare guangzhou-beijing -o runs.csv").exception)


@pytest.mark.slow
def test_reproduce_writes_every_table_and_figure(run, tmp_path):
    assert run("reproduce --seeds 2 --evaluations 500 -o paper").exit_code == 0
    assert len(list(tmp_path.glob("paper/table-*.csv"))) == 4
    assert len(list(tmp_path.glob("paper/figure-*"))) == 14
    assert (tmp_path / "paper/convergence.pdf").exists()
