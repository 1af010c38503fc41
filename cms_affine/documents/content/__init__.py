"""Content streams: finding the colour commands, and following the graphics state."""
