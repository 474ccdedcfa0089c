"""What would change if one establishment did, and where a planned one would do least harm."""
