"""Answers computed from diagrams."""
