"""The study file, the log of issues, IDs and limits."""
