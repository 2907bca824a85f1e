"""The pieces from which results print themselves."""
