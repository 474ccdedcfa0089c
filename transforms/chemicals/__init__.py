"""Inventory rows to substances, properties and thresholds."""
