"""The patch library: store, import, search, banks and export."""
