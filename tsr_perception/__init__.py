"""Pixels to tracked elements."""
