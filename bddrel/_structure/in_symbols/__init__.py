"""Analyses of components that have SymPy expressions for their probabilities."""
