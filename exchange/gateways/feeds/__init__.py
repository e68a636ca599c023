"""Top of Market and Depth of Market."""
