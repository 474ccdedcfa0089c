"""The oxygen model of Laal et al. (2023) and the ammonia bow-tie of Sun et al., as tables."""
