"""Spreadsheets, text and Parquet to typed rows."""
