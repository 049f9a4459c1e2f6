"""The limit that holds for this car, lane and moment. See docs/speed-limit.md."""
