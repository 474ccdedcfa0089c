"""The run's record, and the files that are built from it."""
