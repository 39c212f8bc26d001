"""The files at which running experiments and drawing findings meet, and where they lie."""
