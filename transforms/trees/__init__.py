"""Fault-tree models: read from tables or Open-PSA XML, analysed, drawn and exported."""
