"""The measures of `tsr eval flow`."""
