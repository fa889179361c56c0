"""The sequences of event trees, and their risk."""
