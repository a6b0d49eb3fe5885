"""Finding plugins, and assembling backends from what they offer."""
