"""Doing a plan's runs, repeating them, and gathering their records into results."""
