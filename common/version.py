"""The version of walras."""

__version__ = "0.1.0"
