"""Scripts that build the plugin and the manual's pictures."""
