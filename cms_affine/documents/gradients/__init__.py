"""Shadings and meshes."""
