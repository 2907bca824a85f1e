"""What methods are handed and hand back, and how each prints."""
