"""Distances and areas on the ellipsoid, as compiled loops over arrays."""
