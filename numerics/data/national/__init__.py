"""Social accounting matrices: reading, roles, checks and balancing."""
