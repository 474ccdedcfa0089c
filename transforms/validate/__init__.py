"""Decide which rows are used, and say why the others are not."""
