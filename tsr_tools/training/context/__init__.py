"""Training of the weather network and of the road works weights."""
