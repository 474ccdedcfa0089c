"""What a study learns from all its sites at once: typical stocks, and rates of accidents."""
