"""Images within a document."""
