"""Exact probability by summing out events and gates, for formulas with no small diagram.

A diagram's width follows the best line through a formula; the cost here follows the best tree,
which can be far narrower. Every term is non-negative, so both outcomes keep their digits.
"""
