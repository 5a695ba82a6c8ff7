"""The page that answers four questions about weak fields."""
