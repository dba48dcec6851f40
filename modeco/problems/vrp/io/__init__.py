"""Reading vehicle routing problems, and writing their solutions."""
