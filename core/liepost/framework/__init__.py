"""What every question shares: the hooks, options, results and batches."""
