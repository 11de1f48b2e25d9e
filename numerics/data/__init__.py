"""File formats, national and world tables, and the embedded table."""
