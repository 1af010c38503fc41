"""What a print shop asks of a file beside its colours: boxes, metadata, an output intent, and nothing that acts."""
