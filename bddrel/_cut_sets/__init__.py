"""Minimal cuts, minimal paths and prime implicants."""
