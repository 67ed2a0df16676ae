"""Triaxial coordinate systems, their spellings, and the bridge to those that PROJ knows."""
