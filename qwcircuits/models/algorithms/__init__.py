"""Oracles and the search algorithms."""
