"""The ground floor: errors, files, text and progress. Knows no colour. Private."""
