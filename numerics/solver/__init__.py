"""The solver for mixed complementarity problems. It knows nothing of economics."""
