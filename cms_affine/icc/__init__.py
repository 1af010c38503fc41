"""ICC encodings, tags, the container and the door to LittleCMS. Knows no triangles. Private."""
