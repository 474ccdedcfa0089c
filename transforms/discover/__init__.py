"""A study file for the files that are in a folder."""
