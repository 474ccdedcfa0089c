"""Fault trees as Boolean logic: exact inference, cut sets, bounds, paths and expert judgement."""
