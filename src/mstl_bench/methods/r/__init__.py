"""The bridge to R, and the methods that cross it."""
