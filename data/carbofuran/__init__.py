"""The case study of Ali's paper, on a fictional river, with its eight options."""
