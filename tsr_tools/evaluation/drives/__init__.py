"""Whole drives, scored by the share of the distance with the right limit."""
