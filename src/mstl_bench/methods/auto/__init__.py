"""The method that chooses for itself, by validation inside the series."""
