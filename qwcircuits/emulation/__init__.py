"""Two engines that run gates and know nothing of walks: Aer's statevector, and a sparse one.

Names load on first use, so that neither engine pays for the other's imports.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qwcircuits.emulation.aer import aer_is_quick, run_aer
    from qwcircuits.emulation.engine import run_sparse
    from qwcircuits.emulation.importing import from_qiskit
    from qwcircuits.emulation.sampler import SparseSampler
    from qwcircuits.emulation.state import SparseState

__all__ = ["SparseSampler", "SparseState", "aer_is_quick", "from_qiskit", "run_aer", "run_sparse"]

_MODULES = {
    "SparseSampler": "sampler",
    "SparseState": "state",
    "aer_is_quick": "aer",
    "from_qiskit": "importing",
    "run_aer": "aer",
    "run_sparse": "engine",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
