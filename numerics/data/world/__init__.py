"""Multi-region tables: their formats, their gaps, and the one that walras ships."""
