"""`check`: whether given equations hold along every solution."""
