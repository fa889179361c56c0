"""What a structure function is like: coherence, reductions, domination and signatures."""
