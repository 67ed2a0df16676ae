"""The arithmetic, written once, and the engines that run it."""
