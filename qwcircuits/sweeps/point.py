"""Computing one point, which is all that a worker does."""

import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qwcircuits import __version__
from qwcircuits.errors import InputError
from qwcircuits.sweeps.grid import Values

Data = dict[str, Any]
"""What a problem's command prints with --json."""

# mpmath's precision and the standard streams belong to the process, and not to a thread.
_ONE_AT_A_TIME = threading.Lock()


class Work(NamedTuple):
    """`fingerprint` covers all that the result depends on, but for the seed, which `run` takes."""

    fingerprint: str
    run: Callable[[int], Data]


Task = Callable[[Values], Work]


@dataclass(frozen=True)
class Record:
    """The outcome of a point. `error` is None if it is done. `release` is that of qwcircuits."""

    values: Values
    seed: int
    fingerprint: str | None = None
    error: str | None = None
    traceback: str | None = None
    seconds: float | None = None
    release: str = __version__
    data: Data = field(default_factory=dict)


def compute(task: Task, values: Values, seed: int) -> Record:
    from qwcircuits.sweeps.store import as_stored
    from qwcircuits.sweeps.summary import figures_of

    with _ONE_AT_A_TIME:
        started = time.perf_counter()
        fingerprint = error = trace = None
        data: Data = {}
        try:
            fingerprint, run = task(values)
            found = as_stored(run(seed))
            if figures_of(found).get("verified") is False:
                error = "The cross-check against the matrices failed."
            data = found
        except InputError as refusal:
            error = str(refusal)
        except (Exception, SystemExit) as fault:
            error, trace = f"{type(fault).__name__}: {fault}", traceback.format_exc()
        seconds = round(time.perf_counter() - started, 3)
    return Record(values, seed, fingerprint, error, trace, seconds, data=data)
