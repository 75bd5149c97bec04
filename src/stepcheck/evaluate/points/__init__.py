"""Where to evaluate: the admissible region, and the places in it at which claims break."""
