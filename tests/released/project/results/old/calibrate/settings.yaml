# Chosen by calibrate of the preset old, on synthetic instances.
algorithm: parhga
parameters:
  local_search: vdls+hhls
  population: 3
  heuristic: sat-dist
  hhls_iterations: 200
  hhls_stall: 5000
  anneal_generations: 10
  anneal_temperature: 0.6
  heuristic_percent: 50
  sat_percent: 50
  initial_search: vdls
