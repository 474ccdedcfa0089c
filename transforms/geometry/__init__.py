"""Shapes on the ellipsoid."""
