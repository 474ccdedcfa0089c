"""What lies around each site, and what its accidents would reach."""
