"""Frozen, validated descriptions of walks, oracles and problems. No gates, no evolution."""
