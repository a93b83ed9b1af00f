"""The search space of planar cellular-automaton codes."""
