"""The document as a file: opening it, what it claims of itself, and saving it."""
