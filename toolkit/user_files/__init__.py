"""A user's Python file as a study."""
