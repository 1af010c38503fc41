"""Drawing a page with PDFium: as its designer saw it, or as its plates."""
