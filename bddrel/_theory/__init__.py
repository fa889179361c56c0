"""The theory of structure functions: verdicts, decompositions, formulas and bounds."""
