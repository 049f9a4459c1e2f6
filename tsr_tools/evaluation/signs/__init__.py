"""How well the sign classifier and the plate reader do on crops."""
