"""The run's record, the database and the map."""
