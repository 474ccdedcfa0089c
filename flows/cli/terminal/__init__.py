"""What each command takes from the terminal, and prints on it."""
