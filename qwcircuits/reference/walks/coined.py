"""The coined walk: U = S·C (Portugal, chapters 3 and 5 to 7)."""

import numpy as np
from scipy import linalg, sparse

from qwcircuits.limits import MEMORY
from qwcircuits.models.amplitudes import Matrix
from qwcircuits.models.walks.coined import CoinedWalk
from qwcircuits.models.walks.problems import Evolution, SpatialSearch
from qwcircuits.reference.algebra import Algebra, Array, group_states, real_if_possible
from qwcircuits.reference.system import Operator
from qwcircuits.reference.walks.arcs import Arcs
from qwcircuits.reference.walks.chains import chain_sums
from qwcircuits.reference.walks.space import Space
from qwcircuits.reference.walks.spectrum import Sums

_LARGEST_GROVER_BLOCK = 32  # past this, a reflection is cheaper than a matrix product


def coin_matrix(coin: str | Matrix, degree: int) -> Array:
    if not isinstance(coin, str):
        return real_if_possible(coin)
    if coin == "grover":
        return 2 / degree - np.eye(degree)
    if coin == "hadamard":
        return linalg.hadamard(degree) / np.sqrt(degree)
    values = np.arange(degree)
    return np.exp(2j * np.pi * (np.outer(values, values) % degree) / degree) / np.sqrt(degree)


class CoinedSpace(Space, model=CoinedWalk):
    walk: CoinedWalk

    def __init__(self, walk: CoinedWalk, algebra: Algebra) -> None:
        super().__init__(walk, algebra)
        self.arcs = Arcs(walk.graph)
        self.position = self.arcs.tails
        self.basis = {"vertex": self.arcs.tails, "coin": self.arcs.coins}
        self.weights = self.arcs.weights if walk.weighted else np.ones(self.size)

    @classmethod
    def count(cls, walk: CoinedWalk) -> int:
        return walk.graph.arcs

    @classmethod
    def known_sums(cls, search: SpatialSearch) -> Sums | None:
        walk = search.walk
        assert isinstance(walk, CoinedWalk)
        if walk.coin != "grover" or walk.shift != "flip-flop":
            return None
        power = search.steps_per_query or 1
        return chain_sums(walk.graph, walk.weighted, search.marked_indices, power)

    def factors(self) -> dict[str, Operator]:
        targets = self.arcs.moved() if self.walk.shift == "moving" else self.arcs.reversed()
        return {"coin": self._coin(self.walk.coin), "shift": self.algebra.permutation(targets)}

    def uniform(self) -> Array:
        return np.sqrt(self.weights / self.weights.sum())

    def vertex_states(self) -> sparse.csc_array:
        states = group_states(self.position, self.weights)
        states.resize(self.size, self.walk.graph.order)
        return states

    def start(self, evolution: Evolution) -> Array:
        if evolution.coin_state is not None:
            coin_state = np.array(evolution.coin_state)[self.arcs.coins % len(evolution.coin_state)]
        elif evolution.start is not None and self.walk.coin == "hadamard":
            coin_state = self.arcs.coins == 0
        else:
            return super().start(evolution)
        if evolution.start is None:
            return coin_state / np.linalg.norm(coin_state)
        return self.vertex_amplitudes(evolution)[self.position] * coin_state

    def _coin(self, coin: str | Matrix) -> Operator:
        degree = self.walk.graph.degree
        if coin == "grover" and (
            self.walk.weighted or not degree or degree > _LARGEST_GROVER_BLOCK
        ):
            return self.algebra.reflection(self.vertex_states())
        if degree:
            return self.algebra.repeated_block(coin_matrix(coin, degree), self.walk.graph.order)
        degrees = self.arcs.degrees[self.arcs.degrees > 0]
        MEMORY.check(64 * int(degrees @ degrees), "The coin's matrix", "Use coin='grover'.")
        blocks = {d: sparse.coo_array(coin_matrix(coin, d)) for d in set(degrees.tolist())}
        return self.algebra.matrix(sparse.block_diag([blocks[d] for d in degrees]))
