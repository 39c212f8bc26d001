"""From runs.csv to statistics, tables, figures and pages. It needs a study's files alone."""
