"""The `design` job: the fewest physical qubits that keep some logical qubits below an error rate."""
