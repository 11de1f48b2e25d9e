"""The formula for a policy's effect on welfare, derived from any model."""
