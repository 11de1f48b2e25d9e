"""What every layer uses: errors and warnings, users' files, LaTeX text and the version."""
