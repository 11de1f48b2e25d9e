"""The report and the explorer of the study of Japan's ports."""
