"""Source triangle to target triangle: hue rules and presets. Private."""
