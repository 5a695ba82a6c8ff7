"""Statistical estimators and formulas. Nothing in this folder knows about campaigns."""
