"""Model text to declarations, and back. Private."""
