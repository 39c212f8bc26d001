"""Experiments on exam timetabling algorithms: studies, statistics and reports."""
