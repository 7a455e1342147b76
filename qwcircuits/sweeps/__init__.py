"""Grids of problems: sweeps that run on Dask and keep their results, and tables of costs."""
