"""Songs, patterns and set lists, and the timed events they turn into. No ports, no clock."""
