"""Each paper's premises, and what follows from them."""
