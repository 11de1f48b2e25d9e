"""Eaton-Kortum trade with input-output links, and gravity estimates."""
