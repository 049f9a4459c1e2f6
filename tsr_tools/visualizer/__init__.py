"""Markers and the annotated image."""
