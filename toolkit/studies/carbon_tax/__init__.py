"""The report and the explorer of the study of Malaysia's carbon tax."""
