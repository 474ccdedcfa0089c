"""The results folder: its layout, its lock and its runs.

The database and the map start from a copy of the last, if that is byte for byte as it was left, so past
runs cost only the copying of their `history`.
"""
