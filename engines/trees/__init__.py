"""Fault trees as Boolean logic: exact inference, cut sets, bounds, paths and expert judgement.

Tables and XML both become a `Model`, and that a numbered `Logic`. It is compiled to decision diagrams in a
`Table`, in several orders of the events by turns, and those are copied to arrays. One pass up gives every
probability and one pass down every event's posterior, for thousands of sites at once.

The table is our own because each stage has a `Budget` of steps. A library limits only the nodes, and one of
its operations can run for hours without making any.
"""
