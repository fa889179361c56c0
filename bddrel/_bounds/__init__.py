"""Bounds on reliability, by the classical methods or as tight as time allows."""
