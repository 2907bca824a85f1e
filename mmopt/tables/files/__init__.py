"""From bytes to grids of raw cells, and back."""
