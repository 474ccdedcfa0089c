"""All the tables that a study names, any of which may be in a GIS file."""
