"""Set lists: reading, editing and bundling them, and the pedals that step through them."""
