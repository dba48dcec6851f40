"""The matrices in the answers of routing services. Nothing here calls a service."""
