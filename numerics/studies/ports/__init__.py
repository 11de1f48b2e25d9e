"""The efficiency of Japan's ports, as a configuration of the country model."""
