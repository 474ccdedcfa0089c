"""GIS files and grids to features in longitude and latitude."""
