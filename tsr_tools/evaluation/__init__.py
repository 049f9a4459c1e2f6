"""Measures behind `tsr eval`."""
