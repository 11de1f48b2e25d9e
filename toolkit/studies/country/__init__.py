"""The explorer of the country model, and what its studies' reports share."""
