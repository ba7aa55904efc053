"""Cards and what-if mode, both on a network that is held in memory."""
