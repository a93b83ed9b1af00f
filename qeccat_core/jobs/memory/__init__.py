"""The memory experiment: keep logical qubits for some rounds, decode, and count the failures."""
