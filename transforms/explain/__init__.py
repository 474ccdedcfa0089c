"""One establishment in plain words. This imports little, so that `hazscreen explain` starts at once."""
