"""The problems that any walk can be put to: evolution and spatial search."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from numbers import Real

from qwcircuits.errors import InputError, require_choice, require_integer
from qwcircuits.models.amplitudes import Vector, as_state
from qwcircuits.models.base import Problem, set_fields
from qwcircuits.models.walks.base import Walk, as_vertices, require_walk


@dataclass(frozen=True, init=False)
class Evolution(Problem):
    """Run a walk for `steps` (a continuous one for a `time`) and measure the position.

    `start` is a vertex or a mapping from vertices to amplitudes; with none, the walk starts in its
    uniform state. `coin_state` has one amplitude per coin value. At a given start it defaults to
    value 0 for the Hadamard coin and to uniform otherwise. States are normalised for you.
    """

    walk: Walk
    steps: int | None
    time: float | None
    start: Mapping[Hashable, complex] | None = field(hash=False)
    coin_state: Vector | None
    absorbing: tuple[Hashable, ...]

    def __init__(
        self,
        walk: Walk,
        *,
        steps: int | None = None,
        time: float | None = None,
        start: object = None,
        coin_state: object = None,
        absorbing: object = (),
    ) -> None:
        walk = require_walk(walk)
        steps, time = _duration(walk, steps, time)
        if steps is None and time is None:
            name = "time" if walk.is_continuous else "steps"
            raise InputError(f"The evolution has no length; give {name}.")
        set_fields(
            self,
            walk=walk,
            steps=steps,
            time=time,
            start=None if start is None else _start_amplitudes(walk, start),
            coin_state=None if coin_state is None else as_state("coin_state", coin_state),
            absorbing=as_vertices(walk.graph, absorbing),
        )
        walk.check_start(self.start_by_index, self.coin_state)
        if self.absorbing:
            raise InputError("Absorbing vertices are not supported; leave absorbing out.")

    @property
    def start_by_index(self) -> dict[int, complex] | None:
        if self.start is None:
            return None
        return {self.walk.graph.index(v): amplitude for v, amplitude in self.start.items()}

    @property
    def notes(self) -> tuple[str, ...]:
        if self.start is None:
            uniform = "With no start (--start), the walk begins spread over the whole graph."
            return (*self.walk.notes, uniform)
        return self.walk.notes

    def describe(self) -> dict[str, object]:
        return {
            "problem": "evolution",
            **self.walk.describe(),
            **_describe_duration(self.walk, self.steps, self.time),
            "start": "uniform" if self.start is None else list(self.start),
        }


@dataclass(frozen=True, init=False)
class SpatialSearch(Problem):
    """Look for `marked` (a vertex, or a list of them) by a walk from its uniform state.

    With no `steps`, the first peak of the success probability is chosen. `marking` is "coin" (the
    default of a coined walk) or "phase". `tulsi` adds Tulsi's control qubit: True chooses its
    angle, and a number is sin η.
    """

    walk: Walk
    marked: tuple[Hashable, ...]
    steps: int | None
    time: float | None
    marking: str
    steps_per_query: int | None
    tulsi: bool | float

    is_search = True

    def __init__(
        self,
        walk: Walk,
        marked: object,
        *,
        steps: int | None = None,
        time: float | None = None,
        marking: str | None = None,
        steps_per_query: int | None = None,
        tulsi: bool | float = False,
    ) -> None:
        walk = require_walk(walk)
        steps, time = _duration(walk, steps, time)
        if steps_per_query is not None:
            steps_per_query = require_integer("steps_per_query", steps_per_query, minimum=1)
        if marking is None:
            marking = walk.markings[0]
        set_fields(
            self,
            walk=walk,
            marked=as_vertices(walk.graph, marked),
            steps=steps,
            time=time,
            marking=require_choice("marking", marking, walk.markings),
            steps_per_query=steps_per_query,
            tulsi=_tulsi_setting(tulsi),
        )
        if not self.marked:
            raise InputError("No vertex is marked; give at least one.")
        walk.check_marked(self.marked_indices)

    @property
    def marked_indices(self) -> tuple[int, ...]:
        return tuple(map(self.walk.graph.index, self.marked))

    @property
    def notes(self) -> tuple[str, ...]:
        return self.walk.notes

    def is_solution(self, outcome: Hashable) -> bool:
        return outcome in self.marked

    def describe(self) -> dict[str, object]:
        return {
            "problem": "spatial search",
            **self.walk.describe(),
            "marked": list(self.marked),
            "marking": self.marking,
            **_describe_duration(self.walk, self.steps, self.time),
            "steps_per_query": self.steps_per_query,
            "tulsi": self.tulsi,
        }


def _duration(walk: Walk, steps: object, time: object) -> tuple[int | None, float | None]:
    name = type(walk).__name__
    if not walk.is_continuous:
        if time is not None:
            raise InputError(f"time is {time!r}, but a {name} moves in steps; give steps.")
        return (None if steps is None else require_integer("steps", steps)), None
    if steps is not None:
        raise InputError(f"steps is {steps!r}, but a {name} has no steps; give time.")
    if time is None:
        return None, None
    if isinstance(time, bool) or not isinstance(time, Real) or not 0 <= float(time) < math.inf:
        raise InputError(f"time is {time!r}; give a finite number of at least 0.")
    return None, float(time)


def _describe_duration(walk: Walk, steps: int | None, time: float | None) -> dict[str, object]:
    return {"time": time} if walk.is_continuous else {"steps": steps}


def _start_amplitudes(walk: Walk, start: object) -> dict[Hashable, complex]:
    given = list(start.items()) if isinstance(start, Mapping) else [(start, 1)]
    vertices = [walk.graph.vertex(walk.graph.index(vertex)) for vertex, _ in given]
    amplitudes = as_state("start", [amplitude for _, amplitude in given])
    return {v: amplitude for v, amplitude in zip(vertices, amplitudes, strict=True) if amplitude}


def _tulsi_setting(tulsi: object) -> bool | float:
    if isinstance(tulsi, bool):
        return tulsi
    if not isinstance(tulsi, Real) or not 0 < float(tulsi) <= 1:
        raise InputError(f"tulsi is {tulsi!r}; give True, False, or sin η above 0 and at most 1.")
    return float(tulsi)
