"""OpenStreetMap: the index, the meaning of its tags, and the map matcher."""
