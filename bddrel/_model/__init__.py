"""What the user described: a formula over components, and their data."""
