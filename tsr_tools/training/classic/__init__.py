"""Training of the classical backend."""
