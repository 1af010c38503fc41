"""Measures, verification, reports and charts. Private."""
