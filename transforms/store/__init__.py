"""The results folder: its layout, its lock and its runs."""
