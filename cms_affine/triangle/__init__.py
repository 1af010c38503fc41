"""The papers' coordinates and the shape of a gamut. Knows no files. Private."""
