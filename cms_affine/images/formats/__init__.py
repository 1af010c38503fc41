"""One module for each image format: `read` gives pictures, and `write` stores them. Private."""
