"""Training of the traffic-light classifier and of the phase models."""
