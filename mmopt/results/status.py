"""What is proven of an answer."""

from enum import StrEnum


class Status(StrEnum):
    """`optimal` and `infeasible` are proven; `feasible` and `unknown` are not."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"

    @classmethod
    def of(cls, *, found: bool, proven: bool) -> "Status":
        if found:
            return cls.OPTIMAL if proven else cls.FEASIBLE
        return cls.INFEASIBLE if proven else cls.UNKNOWN
