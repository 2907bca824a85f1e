import pytest

import mmopt
from mmopt.results.settings import Settings


@pytest.mark.parametrize(
    ("method", "given", "sizes"),
    [
        ("pso", {}, (20, 200, 1)),
        ("mopso", {}, (50, 200, 1)),
        ("nsga2", {}, (50, 200, 1)),
        ("cgt-pso", {}, (20, 200, 200)),
        ("pso", {"evaluations": 10_000}, (20, 500, 1)),
        ("pso", {"evaluations": 10_000, "local_search": True}, (20, 400, 1)),
        ("cgt-pso", {"evaluations": 8000}, (20, 20, 20)),
        ("cgt-pso", {"evaluations": 8000, "rounds": 4}, (20, 100, 4)),
        ("cgt-pso", {"evaluations": 8000, "iterations": 50}, (20, 50, 8)),
        ("cgt-pso", {"evaluations": 1}, (20, 1, 1)),
    ],
)
def test_the_papers_values_or_the_budget_fill_in_the_rest(method, given, sizes):
    schedule = Settings(**given).schedule(method)
    assert (schedule.population, schedule.iterations, schedule.rounds) == sizes


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"population": 1}, "population is 1"),
        ({"iterations": 2.5}, "whole number"),
        ({"evaluations": 0}, "evaluations is 0"),
        ({"rule": "balanse"}, 'Did you mean "balance"'),
        ({"local_search": "no"}, "True or False"),
    ],
)
def test_bad_settings_are_named(given, message):
    with pytest.raises(mmopt.InputError, match=message):
        Settings(**given)


def test_a_setting_that_would_be_ignored_is_refused(paper):
    with pytest.raises(mmopt.InputError, match=r"pso has no rule.*use cgt-pso"):
        mmopt.solve(paper, method="pso", settings=Settings(rule="paper"))
    with pytest.raises(mmopt.InputError, match="Give a Settings"):
        mmopt.solve(paper, method="pso", settings={"population": 5})
