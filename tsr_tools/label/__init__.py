"""Active learning of the sign classifier from your own recordings."""
