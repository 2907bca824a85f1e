"""Results as tables, JSON and GeoJSON."""
