"""Pictures of a system. Each is drawn on a `Canvas`; Graphviz supplies only positions."""
