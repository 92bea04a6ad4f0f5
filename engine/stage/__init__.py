"""The show: a prepared set list, its current cue, and the pedals that move it."""

from syxdeck.engine.stage.service import Stage

__all__ = ["Stage"]
