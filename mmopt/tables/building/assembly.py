"""From a source's parts to a model, with every fault found along the way."""

from mmopt.problem.errors import InputError
from mmopt.problem.model import Model
from mmopt.problem.network import Network
from mmopt.tables.building.network import build_links, build_modes, build_nodes, nodes_of_links
from mmopt.tables.building.orders import build_orders, build_windows, order_ids
from mmopt.tables.building.references import Register
from mmopt.tables.building.transfers import build_transfers, check_transfer_size
from mmopt.tables.faults import Faults, quoted
from mmopt.tables.files.sources import Source
from mmopt.tables.names import nearest
from mmopt.tables.parsing.layouts import read_table
from mmopt.tables.parsing.matrices import read_matrix
from mmopt.tables.parsing.sheet import Page, Sheet
from mmopt.tables.schema import LINKS, MODES, NODES, ORDERS, TRANSFERS, WINDOWS, Table


class Assembly:
    """One reading of a source. `pages` holds, by label, each grid that became a table.

    A table that cannot be read is None, and references to it go unchecked: its own fault is the
    one to mend.
    """

    def __init__(self, source: Source, decimal: str | None, faults: Faults) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f'{quoted(decimal)} is not a decimal mark. Use "." or ",".')
        self._source, self._decimal, self._faults = source, decimal, faults
        self._parts = source.tables(faults)
        self._unreadable: set[Table] = set()
        self.pages: dict[str, Page] = {}

    def model(self) -> Model:
        """The model. Issues the warnings, and raises `InputError` with all the errors."""
        faults = self._faults
        rates = self._sheet(MODES)
        modes = build_modes(rates) if rates else ()
        known_modes = Register(rates["mode"], rates.label, lenient=True) if rates else None

        link_sheets = self._link_sheets(known_modes)
        nodes = known_nodes = None
        if listed := self._sheet(NODES):
            nodes = build_nodes(listed)
            known_nodes = Register(nodes.ids, listed.label)
        elif link_sheets and not self._unreadable & {NODES, LINKS}:
            nodes = nodes_of_links(link_sheets, faults)
            known_nodes = Register(nodes.ids, "any link")
        links = build_links(link_sheets, known_nodes, known_modes, rates) if link_sheets else None

        sheet = self._sheet(TRANSFERS)
        rules = build_transfers(sheet, known_nodes, known_modes) if sheet else ()
        if len(modes) > 1 and TRANSFERS.name not in self._parts and (unread := self._source.unread):
            faults.warnings.add(
                f"There is no transfers table, so no route can change mode. Not read: {unread}."
            )
        if too_many := check_transfer_size(rules, len(modes)):
            faults.errors.add(too_many)
        sheet = self._sheet(ORDERS)
        orders = build_orders(sheet, known_nodes) if sheet else ()
        known_orders = Register(order_ids(sheet), sheet.label) if sheet else None
        sheet = self._sheet(WINDOWS)
        windows = build_windows(sheet, known_nodes, known_orders) if sheet else ()

        if not faults.errors and (links is None or not len(links.tail)):
            faults.errors.add(f"{self._source.name} has no links. Add one between two nodes.")
        faults.report()
        assert nodes is not None
        assert links is not None
        return Model(Network(modes, nodes, links, rules), orders, windows, self._source.name)

    def _sheet(self, table: Table, modes: Register | None = None) -> Sheet | None:
        """A table that has rows."""
        if (part := self._parts.get(table.name)) is None or part.load is None:
            return None
        with self._faults.collecting():
            names = modes.ids if modes else None
            sheet = read_table(part.load(), table, names, self._decimal, self._faults)
            if sheet is None and table.required:
                self._unreadable.add(table)
            if sheet is not None:
                self.pages[part.label] = sheet.page
                if not sheet and table in (MODES, ORDERS):
                    raise InputError(f"{part.label} has a header but no rows. Add at least one.")
            return sheet or None
        self._unreadable.add(table)
        return None

    def _link_sheets(self, modes: Register | None) -> list[Sheet]:
        """The links table and each mode's matrix."""
        sheets = [self._sheet(LINKS, modes)]
        matrices: dict[str, str] = {}
        for part in self._source.parts:
            if not (name := part.matrix_mode) or part.load is None or modes is None:
                continue
            if (position := modes.find(name)) < 0:
                fault = f"{quoted(name)} is not in {modes.label}. {modes.remedy(name)}"
                # Beside a links table, a name that is nothing like a mode's may be any other file.
                if "links" in self._parts and not nearest(name, modes.ids):
                    self._faults.warnings.add(f"{part.label} is not read: {fault}")
                    continue
                self._faults.errors.add(f"{part.label}: {fault}")
            elif (first := matrices.setdefault(modes.ids[position], part.label)) != part.label:
                self._faults.errors.add(f"{first} and {part.label} are for one mode. Remove one.")
            else:
                with self._faults.collecting():
                    sheet = read_matrix(part.load(), name, self._decimal, self._faults)
                    self.pages[part.label] = sheet.page
                    sheets.append(sheet)
                    continue
            self._unreadable.add(LINKS)
        return [sheet for sheet in sheets if sheet]
