"""The classical loops around circuits: choose one, run it once, check the outcome, and go on."""
