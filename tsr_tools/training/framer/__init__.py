"""Training of the networks that look closely at candidates for lights and people."""
