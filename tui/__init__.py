"""The Textual front end: screens, widgets and the palette."""
