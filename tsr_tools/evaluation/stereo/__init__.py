"""The measures of `tsr eval stereo`."""
