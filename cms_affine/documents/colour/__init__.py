"""Colour spaces: what a colour means, and what it becomes."""
