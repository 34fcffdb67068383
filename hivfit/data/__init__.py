"""Files in, the tidy table out."""
