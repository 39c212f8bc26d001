# Chosen by calibrate_parhga of the preset reference.
algorithm: parhga
parameters:
  local_search: vdls+hhls
  population: 20
  heuristic: sat-min
  sat_percent: 75
  heuristic_percent: 50
  hhls_iterations: 25000
  hhls_stall: 5000
  anneal_generations: 10
  anneal_temperature: 0.6
  initial_search: vdls
