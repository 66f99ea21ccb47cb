"""psclust."""
