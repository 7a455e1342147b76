"""Where the package's exports look for `JobError`."""

from qwcircuits.errors import JobError

__all__ = ["JobError"]
