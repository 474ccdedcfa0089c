"""Chemical properties and legal thresholds, as CSV with a source for each value."""
