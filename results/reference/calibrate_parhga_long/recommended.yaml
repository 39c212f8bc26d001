# Recommended by calibrate_parhga_long of the preset reference.
algorithm: parhga
parameters:
  local_search: vdls+hhls
  population: 50
  heuristic_percent: 100
  heuristic: sat-min
  sat_percent: 25
  hhls_iterations: 25000
  hhls_stall: 5000
  anneal_generations: 10
  anneal_temperature: 0.6
  initial_search: vdls
