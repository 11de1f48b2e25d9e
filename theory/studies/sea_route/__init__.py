"""Demand, labour supply and gravity in the study of the Northern Sea Route."""
