"""The patch model, and one folder per instrument."""
