"""Compiling kernels with Numba, and caching them. Every use of Numba's private names is here."""
