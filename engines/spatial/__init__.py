"""Distances and areas on the ellipsoid, as compiled loops over arrays.

Shapes are gathered in ball trees, and their edges in runs, each with a ball around it. The nearest feature
is found by exact distances to segments, passing over every ball that cannot hold a nearer one. What lies
wholly inside or outside a circle is taken at once. Counts and domino groups keep tallies and the nearest
few, so no list of pairs exists. The kernels use every core that the process may; the first run after
installing compiles them, and later runs load them.
"""
