# Chosen by tune_prihga of the preset reference.
algorithm: prihga
parameters:
  population: 200
  selection_percent: 5
  elite_probability: 0.9
  sat_percent: 0
  local_search: vdls+hhls
  heuristic: sat-min
  hhls_iterations: 25000
  hhls_stall: 5000
  anneal_generations: 10
  anneal_temperature: 0.6
  migration_percent: null
  initial_search: vdls
  rewrite_keys: false
