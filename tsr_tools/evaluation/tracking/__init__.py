"""Accuracy of tracks and of their lanes."""
