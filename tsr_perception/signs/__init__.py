"""The classifier of sign and plate crops."""
