"""Tables to engine arrays and back."""
