"""Reading content streams into marks, with the graphics state of each."""
