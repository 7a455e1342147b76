"""Devices, routing, noise and the IBM client. This package sees Qiskit circuits only."""
