"""One folder for each simulation method. `interface.py` describes what a folder contains."""
