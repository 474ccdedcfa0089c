"""Files to typed tables and layers."""
