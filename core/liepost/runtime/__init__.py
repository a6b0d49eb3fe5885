"""Long work: budgets, progress reports, interrupts, and worker processes with hard limits."""
