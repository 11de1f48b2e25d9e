"""Malaysia's carbon tax, as a configuration of the country model."""
