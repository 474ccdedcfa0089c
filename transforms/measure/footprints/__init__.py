"""How far the worst accident of each site reaches, and who and what is there."""
