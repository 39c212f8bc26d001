"""Reading and writing instances, timetables and tables."""
