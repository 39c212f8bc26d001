"""Timetables as people write them: where the entries are, and which slot each one means."""
