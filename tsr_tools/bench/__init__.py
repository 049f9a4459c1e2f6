"""`tsr bench`: speed, latency and memory."""
