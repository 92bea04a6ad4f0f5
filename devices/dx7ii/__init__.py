"""The Yamaha DX7II. It also reads the voices of the DX7, DX7s, TX7 and TX802."""

from syxdeck.devices.dx7ii.instrument import DX7II

device = DX7II()
