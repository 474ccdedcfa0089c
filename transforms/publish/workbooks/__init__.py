"""Workbooks: plain tables, the list of problems, and the blank survey."""
