"""Telling of the files, sheets and DataFrames that are not read."""

from mmopt.tables.faults import Faults, listed, quoted
from mmopt.tables.files.sources import Source
from mmopt.tables.names import is_aside, resembled_table
from mmopt.tables.schema import TRANSFERS


def warn_of_unread(source: Source, faults: Faults, *, lacks_transfers: bool) -> set[str]:
    """Warn of each part that is not read. Returns the tables that one of them may be."""
    unread = [(part, resembled_table(part.name)) for part in source.parts if not part.is_read]
    suspected = {table for _, table in unread if table}
    strays = [
        part
        for part, table in unread
        if not table and (source.is_all_tables or (not is_aside(part.name) and part.has_rows()))
    ]
    candidates = [part for part, table in unread if table == TRANSFERS.name]
    if lacks_transfers and (candidates := candidates or strays):
        faults.warnings.add(
            "There is no transfers table, so no route can change mode. Not read: "
            f"{listed([part.label for part in candidates])}. If that is the table, make it "
            f"{source.pattern.format(TRANSFERS.name)}."
        )
        suspected.add(TRANSFERS.name)
        unread = [(part, table) for part, table in unread if part not in candidates]
        strays = [part for part in strays if part not in candidates]

    for part, table in unread:
        if table:
            faults.warnings.add(
                f"{part.label} is not read. If it is the {table} table, make it "
                f"{source.pattern.format(table)}."
            )
    if source.is_all_tables:
        for part in strays:
            faults.warnings.add(
                f"{quoted(part.name)} is not the name of a table, so it is not read."
            )
    elif strays:
        faults.effects.add(
            f"{listed([part.label for part in strays])} {'is' if len(strays) == 1 else 'are'} not "
            f"read. Name a table like {source.pattern.format('links')} and a matrix like "
            f'{source.pattern.format("time_MODE")}; start any other name with "notes".'
        )
    return suspected
