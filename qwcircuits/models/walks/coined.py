"""The coined walk: U = S·C (Portugal, chapters 3 and 5 to 7)."""

from collections.abc import Iterable
from dataclasses import dataclass

from qwcircuits.errors import InputError, require_choice, require_flag
from qwcircuits.graphs import Cycle, Graph, Network, as_graph
from qwcircuits.models.amplitudes import Matrix, Vector, as_unitary
from qwcircuits.models.base import set_fields
from qwcircuits.models.walks.base import Walk, require_positive_weights

COINS = ("grover", "hadamard", "fourier")
SHIFTS = ("flip-flop", "moving")


@dataclass(frozen=True, init=False)
class CoinedWalk(Walk):
    """A walk on the arcs of a graph: a coin mixes the arcs that leave each vertex, then they move.

    `coin` is "grover", "hadamard", "fourier" or a unitary matrix, and `shift` is "flip-flop" or
    "moving". A Cycle defaults to Hadamard and moving, every other graph to Grover and flip-flop.
    With `weighted`, the Grover coin reflects about the square roots of the edge weights.
    """

    graph: Graph
    coin: str | Matrix
    shift: str
    weighted: bool

    markings = ("coin", "phase")

    def __init__(
        self,
        graph: object,
        *,
        coin: object = None,
        shift: str | None = None,
        weighted: bool = False,
    ) -> None:
        graph = as_graph(graph)
        if coin is None:
            coin = "hadamard" if isinstance(graph, Cycle) else "grover"
        if shift is None:
            shift = "moving" if isinstance(graph, Cycle) else "flip-flop"
        set_fields(
            self,
            graph=graph,
            coin=require_choice("coin", coin, COINS)
            if isinstance(coin, str)
            else as_unitary("The coin", coin),
            shift=require_choice("shift", shift, SHIFTS),
            weighted=require_flag("weighted", weighted),
        )
        self._check_graph()
        self._check_coin()

    def describe(self) -> dict[str, object]:
        return {
            "walk": "coined",
            "graph": repr(self.graph),
            "coin": self.coin if isinstance(self.coin, str) else "matrix",
            "shift": self.shift,
            "weighted": self.weighted,
        }

    def check_start(self, vertices: Iterable[int] | None, coin_state: Vector | None) -> None:
        if vertices is None:
            degrees = self.graph.degrees - {0}
        else:
            degrees = frozenset(self._degree_with_arcs(index) for index in vertices)
        if coin_state is not None and degrees != {len(coin_state)}:
            raise InputError(
                f"coin_state has {len(coin_state)} amplitudes, but the walk starts on vertices "
                f"of degree {_listed(degrees)}. Give one amplitude per arc, and start on "
                "vertices of one degree."
            )

    def check_marked(self, vertices: Iterable[int]) -> None:
        for index in vertices:
            self._degree_with_arcs(index)

    def _degree_with_arcs(self, index: int) -> int:
        degree = self.graph.degree_of(index)
        if not degree:
            raise InputError(
                f"Vertex {self.graph.vertex(index)!r} has no edge, and a coined walk lives on "
                "arcs. Choose another vertex, or give this one a loop."
            )
        return degree

    def _check_graph(self) -> None:
        graph = self.graph
        if not graph.arcs:
            raise InputError(f"There is no edge to walk on in {graph}; add an edge or a loop.")
        if isinstance(graph, Network) and graph.directed:
            raise InputError(
                "The graph is directed, and a coined walk needs the reverse of every arc. "
                "Give graph.to_undirected()."
            )
        if self.shift == "moving" and not graph.has_directions:
            raise InputError(
                f"The moving shift needs directions, and {graph} has none. Use "
                "shift='flip-flop', or a Cycle, Torus or Hypercube."
            )
        if self.weighted:
            require_positive_weights(graph)

    def _check_coin(self) -> None:
        degrees = self.graph.degrees - {0}
        if self.weighted and self.coin != "grover":
            raise InputError("Weights shape the Grover coin only; use it, or leave weighted out.")
        if self.coin == "hadamard" and any(degree & (degree - 1) for degree in degrees):
            raise InputError(
                f"The Hadamard coin needs degrees that are powers of two, and {self.graph} has "
                f"degree {_listed(degrees)}. Use coin='grover' or coin='fourier'."
            )
        if not isinstance(self.coin, str) and degrees != {len(self.coin)}:
            size = len(self.coin)
            raise InputError(
                f"The coin is {size}×{size}, and {self.graph} has degree {_listed(degrees)}. "
                "Give a matrix with a row per arc of a vertex, or name a coin."
            )


def _listed(degrees: Iterable[int]) -> str:
    return ", ".join(map(str, sorted(degrees)))
