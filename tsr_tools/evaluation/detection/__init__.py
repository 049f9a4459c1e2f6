"""Accuracy of the detector stage on single frames."""
