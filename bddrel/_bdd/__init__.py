"""Decision diagrams as flat arrays, and the algorithms on them. They know no model."""
