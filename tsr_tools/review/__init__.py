"""What the pages of `tsr label` and `tsr survey` share: server, store and look."""
