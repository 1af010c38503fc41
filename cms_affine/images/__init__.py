"""Pixels in and out. Private."""
