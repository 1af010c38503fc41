"""Colours that print as the user chose: as they are written, checked, and bent into a mapping and its tables."""
