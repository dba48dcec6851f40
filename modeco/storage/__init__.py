"""The files in which runs are stored. Each format has a version, and every released one stays readable."""
