"""The parts of the paper's local searches: anchor zones, open centres, and finding a move."""
