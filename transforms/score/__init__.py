"""One site's indices."""
