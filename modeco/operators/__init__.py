"""How trials are made. Every operator takes a whole batch and draws from one stream per row."""
