"""One interface over systems, profiles and measurements. Private."""
