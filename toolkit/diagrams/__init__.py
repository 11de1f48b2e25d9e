"""The diagrams of the textbook. Each is worked out as a `Scene`, which `drawing.py` draws."""
