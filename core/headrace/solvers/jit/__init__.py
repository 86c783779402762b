"""Compiling the kernels, and caching their machine code."""
