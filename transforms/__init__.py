"""Files to tables, tables to engine arrays, and results to files."""
