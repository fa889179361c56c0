"""Reading networks: edge lists, GraphML, GML and node-link JSON."""
