"""Finding where live transparency would print wrongly, and flattening it there."""
