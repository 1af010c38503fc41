"""A mapping as a link, a profile or a LUT file. Private."""
