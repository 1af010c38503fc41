"""Writing marks as new content, with their colours converted."""
