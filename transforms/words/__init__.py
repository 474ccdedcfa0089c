"""Reasons, figures, labels and colours, as people read them."""
