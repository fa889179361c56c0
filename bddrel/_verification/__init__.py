"""Methods that use no diagram, cross-checks and worked derivations."""
