"""The walk models and their problems. Importing a module registers what it defines."""

from qwcircuits.reference.walks import coined, problems, stopping  # noqa: F401
