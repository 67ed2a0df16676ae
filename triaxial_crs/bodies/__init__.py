"""The catalogue of bodies, and the reader of NAIF text kernels."""
