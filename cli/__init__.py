"""The `syxdeck` command."""
