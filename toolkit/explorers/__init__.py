"""Interactive pages, built from ipywidgets and served by Voilà."""
