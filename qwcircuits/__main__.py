"""`python -m qwcircuits`."""

import sys

from qwcircuits.cli import main

if __name__ == "__main__":
    sys.exit(main())
