"""The units that find candidates. A recipe names each by its `unit`."""
