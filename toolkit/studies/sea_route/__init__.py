"""The report and the explorer of the study of the Northern Sea Route."""
