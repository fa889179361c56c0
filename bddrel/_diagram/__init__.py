"""Decision diagrams as flat arrays, and the operations on them."""
