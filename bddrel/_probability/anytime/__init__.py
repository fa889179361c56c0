"""Proved bounds, and low-order minimal sets, for systems too large to compile."""
