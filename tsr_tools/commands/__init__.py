"""One module per `tsr` command; each parses arguments and calls the library."""
