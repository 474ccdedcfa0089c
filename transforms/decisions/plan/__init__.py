"""A programme of inspections, from a published run."""
