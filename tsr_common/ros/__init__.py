"""Message conversions and the node base."""
