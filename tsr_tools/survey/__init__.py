"""Signs from drives, placed on the map and offered back to it."""
