"""Tracks, lanes, position and map to what holds for this car."""
