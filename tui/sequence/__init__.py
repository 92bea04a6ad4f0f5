"""The Sequence screen."""
