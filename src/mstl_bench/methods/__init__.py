"""Decomposition methods: one file or folder each."""
