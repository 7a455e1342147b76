"""The options that describe a walk on a graph."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import qwcircuits as qw
from qwcircuits.cli.graph_argument import GivenGraph
from qwcircuits.cli.numbers import angle
from qwcircuits.errors import InputError, require_choice

if TYPE_CHECKING:
    from qwcircuits.models.walks.base import Walk

_MODELS = {
    "coined": ("coin", "shift", "weighted", "loop_weight", "coin_by_vertex", "coin_by_step"),
    "szegedy": ("weighted",),
    "staggered": ("cover", "angles"),
    "continuous": ("gamma", "hamiltonian", "weighted"),
    "dirac": ("c",),
    "scattering": ("phase",),
}


@dataclass(frozen=True)
class WalkOptions:
    model: Annotated[str, Option(help=f"One of {', '.join(_MODELS)}.")] = "coined"
    weighted: Annotated[bool, Option("--weighted", help="Use the edge weights.")] = False
    coin: Annotated[
        str | None, Option(help="Coined: grover, hadamard, fourier or a matrix file.")
    ] = None
    shift: Annotated[str | None, Option(help="Coined: flip-flop or moving.")] = None
    loop_weight: Annotated[
        float | None, Option(help="Coined: add a loop of this weight to every vertex.")
    ] = None
    coin_by_vertex: Annotated[
        list[str] | None, Option(help="Coined: VERTEX=COIN. Repeat it for several.")
    ] = None
    coin_by_step: Annotated[
        list[str] | None, Option(help="Coined: repeat it for coins that take turns.")
    ] = None
    cover: Annotated[
        Path | None, Option(help="Staggered: a JSON file with a list of lists of cliques.")
    ] = None
    angles: Annotated[str | None, Option(help="Staggered: such as pi/3 or 0.4,pi/2.")] = None
    gamma: Annotated[float | None, Option(help="Continuous: the hopping rate.")] = None
    hamiltonian: Annotated[str | None, Option(help="Continuous: adjacency or laplacian.")] = None
    c: Annotated[float | None, Option("--c", help="Dirac: the amplitude to stay.")] = None
    phase: Annotated[
        list[str] | None, Option(help="Scattering: VERTEX=ANGLE, such as 1=pi. Repeat it.")
    ] = None

    def build(self, given: GivenGraph, notes: list[str]) -> "Walk":
        model = require_choice("--model", self.model, _MODELS)
        options = {
            name: value
            for name, value in vars(self).items()
            if name != "model" and value is not None and value is not False
        }
        for name in options.keys() - _MODELS[model]:
            owners = " or ".join(other for other, names in _MODELS.items() if name in names)
            raise InputError(
                f"--{name.replace('_', '-')} does not apply to the {model} model. "
                f"Leave it out, or give --model {owners}."
            )
        if self.coin is not None:
            options["coin"] = _coin(self.coin, notes)
        if self.coin_by_step:
            options["coin_by_step"] = [_coin(text, notes) for text in self.coin_by_step]
        if self.coin_by_vertex:
            pairs = _by_vertex("--coin-by-vertex", self.coin_by_vertex, given)
            options["coin_by_vertex"] = {v: _coin(text, notes) for v, text in pairs.items()}
        if self.cover is not None:
            options["cover"] = _read_cover(self.cover, given)
        if self.angles is not None:
            angles = [angle(text, "An angle") for text in self.angles.split(",")]
            options["angles"] = angles if len(angles) > 1 else angles[0]
        if options.pop("phase", None):
            pairs = _by_vertex("--phase", self.phase or [], given)
            options["phases"] = {vertex: angle(text, "A phase") for vertex, text in pairs.items()}
        return getattr(qw, f"{model.capitalize()}Walk")(given.graph, **options)


def _coin(text: str, notes: list[str]) -> Any:
    from qwcircuits.formats.matrices import read_matrix

    is_file = set(text) & set("./\\") or Path(text).is_file()
    return read_matrix(text, notes=notes) if is_file else text.lower()


def _by_vertex(flag: str, texts: list[str], given: GivenGraph) -> dict[Any, str]:
    pairs = [text.rpartition("=") for text in texts]
    for text, (vertex, _, _) in zip(texts, pairs, strict=True):
        if not vertex:
            raise InputError(f"{flag} is {text!r}; give a vertex, then = and its value.")
    return {given.vertex(vertex): value for vertex, _, value in pairs}


def _read_cover(path: Path, given: GivenGraph) -> list[list[list[Any]]]:
    from qwcircuits.formats.text import naming, parse_json, quote, read_text

    def items(value: Any, what: str) -> list[Any]:
        if not isinstance(value, list):
            raise InputError(
                f"{what} is {quote(value)}, not a list. Give a list of tessellations, each a list "
                "of cliques, such as [[[0, 1], [2]], [[1, 2]]]."
            )
        return value

    def vertex(value: Any) -> Any:
        is_whole = isinstance(value, float) and value.is_integer()
        return given.vertex(
            str(int(value) if is_whole and str(value) not in given.graph else value)
        )

    text = read_text(path)
    with naming(path):
        return [
            [
                list(map(vertex, items(clique, "A clique")))
                for clique in items(each, "A tessellation")
            ]
            for each in items(parse_json(text), "The cover")
        ]
