"""The explorer of the world model."""
