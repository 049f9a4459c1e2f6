"""Vehicles, pedestrians and cyclists, tracked on the road plane."""
