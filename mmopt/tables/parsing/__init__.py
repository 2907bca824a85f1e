"""From grids to typed columns."""
