"""The figures, which any page may show."""
