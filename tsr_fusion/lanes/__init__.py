"""Which lanes each sign and light speaks to."""
