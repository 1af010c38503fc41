"""What every step needs of a PDF: its objects, streams and functions, their limits, and their faults."""
