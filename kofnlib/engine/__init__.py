"""The layered decision diagram behind every system, and the algorithms on it. Not public."""
