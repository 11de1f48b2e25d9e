"""Whether two policies give the same allocation: a proof, or the difference."""
