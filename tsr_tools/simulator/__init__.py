"""Simulated drives with their truth."""
