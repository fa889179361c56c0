"""The libraries that build diagrams, behind one narrow protocol."""
