"""Training of the shared detector."""
