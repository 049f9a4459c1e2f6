"""Lanes from the markings on the road, for cars that have no lane topic."""
