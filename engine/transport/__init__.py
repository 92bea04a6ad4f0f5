"""The sequencer at work: playing, recording and sync."""

from syxdeck.engine.transport.service import Transport

__all__ = ["Transport"]
