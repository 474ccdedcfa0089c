"""Work that an earlier run has done is not done again."""
