"""How one component fails: fixed probabilities, lifetimes and expressions."""
