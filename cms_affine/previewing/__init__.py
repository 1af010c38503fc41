"""The page of ``preview``: a server on this computer, and what it shows."""
