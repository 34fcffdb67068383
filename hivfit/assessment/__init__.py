"""What a fit shows, as tables."""
