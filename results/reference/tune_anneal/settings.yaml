# Chosen by tune_anneal of the preset reference.
algorithm: anneal
parameters:
  start_temperature: 1.17
  end_temperature: 1.73
  clash_price: 0.833
  population: 1.25
