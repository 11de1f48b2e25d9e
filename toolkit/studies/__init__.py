"""Each study as one object, with its report and its explorer."""
