"""Weather, ambient light, road works and variable signs. See docs/context.md."""
