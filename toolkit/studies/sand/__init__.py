"""The report and the explorer of the sand study."""
