"""Training of the sign and plate classifier."""
