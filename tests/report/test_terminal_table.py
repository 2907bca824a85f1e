import io

import pytest
from rich.console import Console

from mmopt.results.text.table import TextTable

HEADERS = ("method", "route", *(f"figure {number}>" for number in range(9)))
ROW = (
    "cgt-pso",
    "Tromsø → Trondheim → 哈尔滨 by rail",
    *(f"{number},234.56" for number in range(9)),
)


@pytest.mark.parametrize("width", [30, 60, 80, 200])
def test_no_word_or_figure_is_cut_at_any_width(width):
    page = io.StringIO()
    Console(file=page, width=width).print(TextTable(HEADERS, [ROW]))
    assert set(" ".join(ROW).split()) <= set(page.getvalue().split())
