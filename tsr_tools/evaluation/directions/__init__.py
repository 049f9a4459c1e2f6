"""How well direction boards are found and read."""
