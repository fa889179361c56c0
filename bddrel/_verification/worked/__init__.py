"""Derivations of the reliability, written out step by step as in a textbook."""
