"""`tsr demo`: a short simulated drive, and its truth."""
