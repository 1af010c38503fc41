"""Test charts: their patches, and their pages. Private."""
