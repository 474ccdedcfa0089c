"""The words of every reason, doubt and cause, and of a site's explanation: a file for each language."""
