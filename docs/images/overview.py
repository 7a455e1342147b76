"""Draws overview.png, the picture in the README: python docs/images/overview.py"""

from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import qwcircuits as qw
from qwcircuits import plots

figure, (left, middle, right) = plt.subplots(
    1, 3, figsize=(12, 3.7), width_ratios=(1.15, 1, 1.15), layout="constrained"
)

line = qw.Evolution(qw.CoinedWalk(qw.Line()), steps=100, start=0, coin_state=(1, -1j))
plots.quantum_and_classical(qw.compile(line), ax=left)
left.set_xlabel("vertex (even ones)")
left.title.set_text("Hadamard walk, 100 steps")

grover = qw.CoinedWalk(qw.Torus(64, 64), shift="moving")
plane = qw.Evolution(grover, steps=36, start=(32, 32), coin_state=(1, 1, -1, -1))
plots.distribution(qw.compile(plane), ax=middle)
middle.title.set_text("Grover walk, 36 steps")

search = qw.SpatialSearch(qw.CoinedWalk(qw.Torus(32, 32)), (3, 5), tulsi=True, steps=180)
plots.success(qw.compile(search), ax=right, prediction=False, classical=True)
right.title.set_text("Tulsi's search on a 32 × 32 torus")

path = Path(__file__).with_suffix(".png")
figure.savefig(path, dpi=110)
Image.open(path).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(
    path, optimize=True
)
