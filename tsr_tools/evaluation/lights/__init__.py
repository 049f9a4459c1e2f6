"""Accuracy of traffic lights, from crops to the governing light."""
