"""Exam timetabling: instances, their cost, and algorithms that search for timetables."""
