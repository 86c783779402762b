"""One entry in a plant's list of load cases."""

from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from headrace.plant.circuit import Surroundings
from headrace.plant.runs import Case, Steady, Transient
from headrace.project.open_water import LoadClass

Origin: TypeAlias = Literal["steady", "enomoto", "generated", "own"]
SolverKind: TypeAlias = Literal["steady", "rigid", "elastic"]


@dataclass(frozen=True)
class LoadCase:
    """A starting state, what the units then do, and a class."""

    setup: Steady | Case | Transient  # what its solver is given
    origin: Origin
    title: str  # in plain words; for the user's own, its name
    follows_load_factor: bool = False  # whether it starts from the mean flow of a season
    number: str = ""  # by class, as N1, E2 or X1
    switched_off: bool = False
    relief_is_stuck: bool = False

    nbytes: ClassVar[int] = 4000  # roughly, so that the memory of results need not look through it

    @property
    def name(self) -> str:
        """What files, JSON and Python call it."""
        return self.setup.name

    @property
    def load_class(self) -> LoadClass:
        return self.setup.load_class

    @property
    def solver(self) -> SolverKind:
        if isinstance(self.setup, Steady):
            return "steady"
        return "rigid" if isinstance(self.setup, Case) else "elastic"

    @property
    def label(self) -> str:
        """What a reader sees, such as "N3, load rejection"."""
        return f"{self.number}, {self.title}"

    @property
    def can_be_switched_off(self) -> bool:
        return self.origin in ("enomoto", "generated")

    @property
    def follows_station(self) -> bool:
        """Whether its strokes take the station's times."""
        return self.setup.follows_station if isinstance(self.setup, Transient) else self.origin != "own"

    @property
    def starting_states(self) -> tuple[Surroundings, ...]:
        """One, or one for each end of the tailwater's range."""
        setup = self.setup
        return (setup.surroundings,) if isinstance(setup, Transient) else setup.surroundings

    @property
    def friction(self) -> float | None:
        """The factor on the pipes' losses; None if it is run at each end of their range."""
        return None if isinstance(self.setup, Steady) else self.setup.friction
