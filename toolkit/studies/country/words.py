"""What the reports on the country model call its choices."""

NUMERAIRES = {"cpi": "consumer prices", "deflator": "the GDP deflator", "wage": "wages"}
