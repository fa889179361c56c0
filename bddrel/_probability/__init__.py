"""The probability of a top, by any route: a diagram, summing out, pivots or bounds."""
