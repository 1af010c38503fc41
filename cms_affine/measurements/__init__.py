"""Measurement files, and the model fitted to them. Knows no triangles. Private."""
