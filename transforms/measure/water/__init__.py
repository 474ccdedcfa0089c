"""Where a spill goes once it is in the water, and what it meets there."""
