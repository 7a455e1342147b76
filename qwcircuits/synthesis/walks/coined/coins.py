"""The coins, on a register that holds the plain coin value."""

from collections.abc import Sequence

import numpy as np

from qwcircuits.blocks import Builder
from qwcircuits.models.amplitudes import Matrix
from qwcircuits.synthesis.fourier import fourier
from qwcircuits.synthesis.layout import bits_for, is_power_of_two
from qwcircuits.synthesis.preparation import reflect_about_uniform
from qwcircuits.synthesis.unitary import apply_unitary, check_matrix_size


def apply_coin(b: Builder, wires: Sequence[int], degree: int, coin: str | Matrix) -> None:
    wires = wires[: bits_for(degree)]
    if not isinstance(coin, str):
        apply_unitary(b, wires, coin)
    elif coin == "grover":
        reflect_about_uniform(b, wires, degree)
    elif coin == "hadamard":
        b.h(*wires)
    elif is_power_of_two(degree):
        fourier(b, wires)
    else:
        check_matrix_size(degree)
        apply_unitary(b, wires, np.fft.ifft(np.eye(degree), norm="ortho"))
