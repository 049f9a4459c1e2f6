"""Every finder, both backends and the theses side by side."""
