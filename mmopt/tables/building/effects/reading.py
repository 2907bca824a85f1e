"""What the checks are handed: a sound model, and the tables that it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mmopt.problem.model import Model
from mmopt.problem.numeric import Bools, Ints
from mmopt.problem.transfers import ENDS, TransferRule
from mmopt.tables.building.transfers import with_directions
from mmopt.tables.faults import Faults
from mmopt.tables.parsing.sheet import Sheet
from mmopt.tables.schema import Table


class LinksByNode:
    """The links that have each node at one of their ends."""

    def __init__(self, ends: Ints, nodes: int) -> None:
        self._links = np.argsort(ends)
        self._starts = np.concatenate([[0], np.bincount(ends, minlength=nodes).cumsum()])

    def __getitem__(self, node: int) -> Ints:
        return self._links[self._starts[node] : self._starts[node + 1]]


@dataclass(eq=False)
class Reading:
    """Row i of a table's sheet gave the model's mode, rule, order or window i.

    `explained_tables` names the tables whose absence the user has been told of. `explained_modes`
    holds the modes that no route can use, for a reason that was told.
    """

    model: Model
    sheets: Mapping[Table, Sheet]
    link_sheets: list[Sheet]
    nodes: Mapping[str, int]
    faults: Faults
    explained_tables: set[str]
    explained_modes: set[int] = field(default_factory=set)

    @cached_property
    def modes(self) -> dict[str, int]:
        return {mode.name: position for position, mode in enumerate(self.model.network.modes)}

    @cached_property
    def rules_with_directions(self) -> list[tuple[TransferRule, list[tuple[int, int]]]]:
        return [
            (
                rule,
                [
                    (self.modes.get(before, ENDS), self.modes.get(after, ENDS))
                    for before, after in ways
                ],
            )
            for rule, ways in with_directions(self.model.network.transfer_rules)
        ]

    @cached_property
    def origins(self) -> set[int]:
        return {self.nodes[order.origin] for order in self.model.orders}

    @cached_property
    def destinations(self) -> set[int]:
        return {self.nodes[order.destination] for order in self.model.orders}

    @cached_property
    def ends_of_every_order(self) -> set[int]:
        ends = ({order.origin, order.destination} for order in self.model.orders)
        return {self.nodes[node] for node in set.intersection(*ends)}

    @cached_property
    def arriving(self) -> LinksByNode:
        return LinksByNode(self.model.network.links.head, len(self.nodes))

    @cached_property
    def leaving(self) -> LinksByNode:
        return LinksByNode(self.model.network.links.tail, len(self.nodes))

    @cached_property
    def may_wait_at(self) -> Bools:
        """By node: whether it has a gate or a departure to wait for."""
        network, waits = self.model.network, np.zeros(len(self.nodes), dtype=bool)
        waits[network.links.tail[network.links.timetabled]] = True
        waits[list(network.gates)] = True
        return waits

    def changes_at(self, node: int) -> Bools:
        """Which transfers a node allows. A mode's own cell is for a change of vehicle."""
        transfers, count = self.model.network.handlings, len(self.modes)
        allowed: Bools = transfers.allowed[transfers.tariff[node], :count, :count]
        return allowed

    def node_id(self, node: int) -> str:
        return self.model.network.nodes.ids[node]
