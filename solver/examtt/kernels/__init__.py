"""Compiled code: everything that is done per exam or per move."""
