"""Experiment files, the jobs that they ask for, and the files that a run leaves."""
