# Chosen by tune of the preset old.
algorithm: parhga
parameters:
  local_search: vdls+hhls
  population: 50
  sat_percent: 0
  hhls_iterations: 25000
  hhls_stall: 5000
  anneal_generations: 10
  anneal_temperature: 0.6
  initial_search: vdls
