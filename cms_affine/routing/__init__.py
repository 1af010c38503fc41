"""Which link a colour takes, by what it is tagged with and what it is used for. It knows no file format."""
