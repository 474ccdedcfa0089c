"""A programme of inspections: which visits are made, and on which days."""
