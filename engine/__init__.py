"""The process that owns the ports, and the client that front ends use to reach it."""
