"""Files in, models out, and back. One module for each format."""
