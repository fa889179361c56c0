"""From a formula to a diagram: simplify, split into modules, order, build."""
