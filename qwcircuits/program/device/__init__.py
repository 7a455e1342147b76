"""Programs for a device: compiling, predicting, running and reading the results."""

from qwcircuits.program.device.compiler import compile_for_device
from qwcircuits.program.device.running import run

__all__ = ["compile_for_device", "run"]
