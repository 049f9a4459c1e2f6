"""Dempster-Shafer evidence over speed limits."""
