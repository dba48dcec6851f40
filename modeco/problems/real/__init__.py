"""Problems over real vectors: the published test functions, and users' own."""
