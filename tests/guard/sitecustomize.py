"""Python imports this at start-up in every process that a test starts: see tests/conftest.py."""

import network_guard

network_guard.install()
