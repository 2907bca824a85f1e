"""Benchmarks compare two times taken in one run, and print every figure at the end."""

import sys

import pytest

from benchmarks import release
from tests.conftest import data_folder, paper  # noqa: F401

_figures = []


@pytest.fixture
def record():
    """`record(name, text)` adds a line to the closing table, whether or not the test passes."""
    return lambda name, text: _figures.append((name, text))


@pytest.fixture(scope="session")
def versions(tmp_path_factory):
    """Interpreters of this checkout and of the release."""
    folder = tmp_path_factory.mktemp("release")
    ours = release.Interpreter(sys.executable, release.ROOT)
    theirs = release.Interpreter(release.install(folder), folder)
    yield ours, theirs
    ours.close()
    theirs.close()


def pytest_terminal_summary(terminalreporter):
    if _figures:
        terminalreporter.section("figures")
        width = max(len(name) for name, _ in _figures)
        for name, text in _figures:
            terminalreporter.write_line(f"{name:<{width}}  {text}")
