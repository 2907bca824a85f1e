"""How a heuristic came to its answer."""

from dataclasses import asdict, dataclass
from typing import Any

from mmopt.tradeoff.game import Game
from mmopt.tradeoff.payoff import Scale


@dataclass(frozen=True)
class Trace:
    """The record of one run.

    `history` has a pair (evaluations, objective) for each time that the answer changed. For the
    game the objective is F, of the route that it would choose if it stopped there; a front has no
    history. `scale` is the one behind Z and F, and `game` holds every round's weights and route.
    """

    seed: int
    evaluations: int
    history: tuple[tuple[int, float], ...] = ()
    scale: Scale | None = None
    game: Game | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "seed": self.seed,
            "evaluations": self.evaluations,
            "history": [{"evaluations": at, "objective": value} for at, value in self.history],
            "scale": self.scale and asdict(self.scale),
            "game": self.game and self.game.to_dict(),
        }
