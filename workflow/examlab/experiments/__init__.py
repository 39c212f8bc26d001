"""From the config to runs.csv: config, planning, the store and jobs."""
