"""Results for people to keep: files and the HTML page."""
