"""File formats. Each becomes plain sheets of cells, so that one reader serves them all."""
