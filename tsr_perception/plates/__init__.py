"""Supplementary plates: which sign they belong to, and what they say."""
