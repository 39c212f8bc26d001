"""What is particular to the paper: its printed results, its tables and figures, its claims."""
