"""From typed columns to a model, with each table checked against the others."""
