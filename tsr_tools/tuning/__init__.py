"""Tuning of any numeric parameters against any measure of `tsr eval`."""
