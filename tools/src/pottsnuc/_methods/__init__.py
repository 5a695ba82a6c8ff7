"""One folder for each method that has tables or figures of its own. `registry.py` lists them."""
