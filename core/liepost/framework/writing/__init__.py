"""Writing the model of an answer to a file."""
