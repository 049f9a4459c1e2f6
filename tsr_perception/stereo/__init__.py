"""Depth from a second camera."""
