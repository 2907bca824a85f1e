"""A small fictional model as text, and the means to vary and compare it."""

import csv
import io
import warnings
from dataclasses import fields

import numpy as np
import openpyxl
import pytest

from mmopt.problem.errors import InputError, InputWarning
from mmopt.tables import EffectWarning, read

CLEAN = {
    "modes": "mode,speed_kmh,cost_per_tkm\nroad,80,0.5\nrail,50,0.25\n",
    "links": (
        "from,to,mode,distance_km,capacity_t,two_way\n"
        "A,B,road,120.5,,yes\n"
        "A,B,rail,1200,30,no\n"
        "B,C,rail,90,25,yes\n"
    ),
    "transfers": "from_mode,to_mode,time_h,two_way\nroad,rail,1.5,yes\n",
    "orders": "order,origin,destination,demand_t,link_confidence,deadline_h\nx,A,C,20,0.8,30.5\n",
}


def save(folder, **tables):
    """The clean model in a folder, with some tables replaced: by text, by bytes or by None."""
    folder.mkdir(exist_ok=True)
    for name, content in (CLEAN | tables).items():
        path = folder / f"{name}.csv"
        if content is None:
            path.unlink(missing_ok=True)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def rows_of(text):
    """Rows as a spreadsheet holds them: numbers as numbers, blanks as None."""

    def typed(cell):
        return float(cell) if cell.replace(".", "").isdigit() else cell or None

    return [[typed(cell) for cell in row] for row in csv.reader(io.StringIO(text))]


def workbook(**tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in (CLEAN | tables).items():
        if text is not None:
            sheet = book.create_sheet(name)
            for row in rows_of(text):
                sheet.append(row)
    return book


def contents(model):
    """All that a model holds, in a form that compares with ==."""

    def plain(values):
        values = values.tolist() if isinstance(values, np.ndarray) else values
        return [None if value != value else value for value in values]

    network = model.network
    return {
        "modes": network.modes,
        "nodes": [plain(getattr(network.nodes, each.name)) for each in fields(network.nodes)],
        "links": {name: plain(values) for name, values in vars(network.link_rows).items()},
        "transfers": network.transfer_rules,
        "orders": model.orders,
        "windows": model.windows,
    }


def arcs(model):
    """Each direction of travel as (from, to, mode, km)."""
    network, links = model.network, model.network.links
    ids, ends = network.nodes.ids, zip(links.tail, links.head, links.mode, strict=True)
    return sorted(
        (ids[tail], ids[head], network.mode_names[mode], km)
        for (tail, head, mode), km in zip(ends, links.distance_km.tolist(), strict=True)
    )


def read_with_warnings(source, *, kinds=(InputWarning,), **options):
    """The model and the doubts about its cells. Most samples leave some table without effect."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = read(source, **options)
    return model, [str(each.message) for each in caught if each.category in kinds]


def read_with_all_warnings(source):
    return read_with_warnings(source, kinds=(InputWarning, EffectWarning))


def read_quietly(source, **options):
    model, doubts = read_with_warnings(source, **options)
    assert doubts == []
    return model


def errors_of(source, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        with pytest.raises(InputError) as caught:
            read(source, **options)
    return list(caught.value.messages)


def only_error(source, **options):
    messages = errors_of(source, **options)
    assert len(messages) == 1, messages
    return messages[0]
