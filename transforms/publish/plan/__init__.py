"""The files of `hazscreen plan`."""
