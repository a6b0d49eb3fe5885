"""The reader and the writer of `.lie` files."""
