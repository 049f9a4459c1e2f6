"""Direction boards and town signs: layout, text and dictionary."""
