"""Every table and column, declared once, and the validation suites built from that."""
