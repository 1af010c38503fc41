"""Checking any PDF or picture before it goes to a print shop. PDF/X is written by the same rules."""
