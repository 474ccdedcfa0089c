"""Fault trees as Boolean logic: exact inference, cut sets, bounds, paths and expert judgement.

Tables and XML both become a `Model`, and that a numbered `Logic`. oxidd compiles it to decision diagrams,
trying three orders of the events in a small space before any in a larger one. The diagrams are copied to
arrays by way of a temporary file: the only file that an engine touches. One pass up gives every probability
and one pass down every event's posterior, for thousands of sites at once.
"""
