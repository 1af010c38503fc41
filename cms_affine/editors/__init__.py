"""Reaching other programs: plug-ins for editors, and profiles in the folders where they look."""
