"""Where things lie: matrices and boxes, and the extent of paths and of text."""
