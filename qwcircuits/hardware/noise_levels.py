"""Noise levels: a device whose errors are all multiplied by one factor."""

import copy
import math
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING

from qwcircuits.errors import InputError

if TYPE_CHECKING:
    from qwcircuits.hardware.device import Device


def require_noise(factor: object) -> float:
    if (
        isinstance(factor, bool)
        or not isinstance(factor, Real)
        or not 0 <= float(factor) < math.inf
    ):
        raise InputError(
            f"noise is {factor!r}; give a factor of at least 0, where 1 is the device."
        )
    return float(factor)


def with_noise(device: "Device", factor: object) -> "Device":
    """Errors and decay rates times `factor`. Dead parts stay dead, and no other part dies."""
    from qiskit.providers import QubitProperties
    from qiskit.transpiler import InstructionProperties

    from qwcircuits.hardware.device import DEAD

    scale = require_noise(factor)
    if scale == 1:
        return device

    def scaled(error: float) -> float:
        return error if error >= DEAD else min(error * scale, 0.999 * DEAD)

    target = copy.deepcopy(device.target)
    for (name, qubits), (error, duration) in device.figures.items():
        if error is not None:
            properties = InstructionProperties(duration, scaled(error))
            target.update_instruction_properties(name, qubits, properties)
    target.qubit_properties = [
        QubitProperties(*(t / scale if scale and t < math.inf else None for t in lifetimes))
        for lifetimes in device.lifetimes
    ]
    misreads = {qubit: (scaled(up), scaled(down)) for qubit, (up, down) in device.misreads.items()}
    return replace(device, target=target, misreads=misreads, backend=None)
