"""Reading traffic lights."""
