"""The public functions: each reads its options, runs an algorithm, and wraps the result."""
