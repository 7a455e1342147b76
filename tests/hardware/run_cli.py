"""The command line in a process of its own, with the client pointed at the parent's stand-in."""

import os
import sys

from qwcircuits.cli import main
from tests.hardware.stand_in import redirected

if __name__ == "__main__":
    with redirected(os.environ["IAM_URL"]):
        sys.exit(main())
