"""The `tsr` command: recordings, report, simulator, evaluation and training."""
