"""The Stage screen."""
