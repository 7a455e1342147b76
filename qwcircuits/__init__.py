"""Quantum walks and search algorithms as verified Toffoli/CNOT/H/T circuits."""
