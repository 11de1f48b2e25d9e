"""The opening of the Northern Sea Route."""
