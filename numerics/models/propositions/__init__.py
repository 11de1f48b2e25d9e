"""Classic results, each written as a user would write it."""
