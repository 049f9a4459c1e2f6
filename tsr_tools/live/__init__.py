"""Real nodes from the launch files, for the demo, benchmarks and tests."""
