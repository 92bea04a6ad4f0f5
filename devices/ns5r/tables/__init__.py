"""The parameter tables, after Korg's NS5R/NX5R MIDI Implementation, revision 2.1."""
