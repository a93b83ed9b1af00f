"""Counting the shots of any task: numbered batches, the log that keeps them, and their workers."""
