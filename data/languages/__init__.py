"""A gettext catalogue for each language but English, named by its code. Another language is one more file."""
