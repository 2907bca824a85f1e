import pytest

import mmopt
from mmopt.paper.reproduction import reproduce


@pytest.fixture(scope="module")
def reproduction():
    return reproduce(seeds=2, evaluations=1000)


def remarks(reproduction, number, source):
    return reproduction.tables[number].query(f"source == {source!r}")["remark"].tolist()


def test_printed_routes_are_judged_by_the_exact_front(reproduction):
    beaten, on_front, too_heavy = "dominated", "on the front", "infeasible: 11-13"
    assert remarks(reproduction, 8, "repriced") == [beaten, beaten, "optimal", beaten, on_front]
    assert remarks(reproduction, 9, "repriced") == ["optimal", too_heavy, on_front]
    both = "infeasible: 1-5, 11-13"
    assert remarks(reproduction, 11, "repriced") == [on_front, too_heavy, beaten, both]


def test_repriced_routes_are_near_their_printed_figures(reproduction):
    for number in (8, 9):
        printed, ours = (
            reproduction.tables[number].query(f"source == {source!r}")
            for source in ("printed", "repriced")
        )
        assert ours["cost"].tolist() == pytest.approx(printed["cost"].tolist(), rel=0.035)
        assert ours["time_h"].tolist() == pytest.approx(printed["time_h"].tolist(), abs=0.25)
        assert ours["co2_kg"].tolist() == pytest.approx(printed["co2_kg"].tolist(), abs=0.2)


def test_pso_reaches_the_exact_rows(reproduction):
    assert remarks(reproduction, 8, "our PSO") == ["optimal"] * 4
    assert "17,378.53" in reproduction.to_markdown()
    assert reproduction.to_latex().count(r"\begin{tabular}") == 4


@pytest.mark.parametrize("number", range(6, 12))
def test_every_figure_draws_something(reproduction, number):
    assert reproduction.figure(number).axes[0].has_data()


def test_a_folder_in_use_is_refused_before_any_work(tmp_path):
    (tmp_path / "summary.md").write_text("mine")
    with pytest.raises(mmopt.InputError, match="already holds files"):
        reproduce(tmp_path)
