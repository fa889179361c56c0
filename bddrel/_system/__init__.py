"""The `System` class, one topic a file, and the functions that make systems."""
