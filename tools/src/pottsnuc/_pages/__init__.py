"""HTML pages, from the results of `_statistics`. This folder alone knows Matplotlib."""
