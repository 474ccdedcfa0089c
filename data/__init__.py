"""Method defaults, reference tables and the example city."""
