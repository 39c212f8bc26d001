# The Toronto instances at about 4 CPU hours, with equal time for the paper's three algorithms.
# results/reference holds our own run of it. To replace that, add --config preset=reference.
preset: rerun

studies:
  calibrate_parhga: {budget: {seconds: 10}}
  calibrate_prihga: {budget: {seconds: 15}}
  tune_prihga: null
  tune_anneal: null

  benchmark:
    replicates: 6 # the fewest that can be significant under Holm's adjustment over 12 instances
    budget: {seconds: 30}
    arms:
      anneal:
        instances:
          [car-f-92, car-s-91, ear-f-83, hec-s-92, kfu-s-93, lse-f-91, pur-s-93,
           rye-s-93, sta-f-83, tre-s-92, uta-s-92, ute-s-92, yor-f-83]
        replicates: 3
        budget: {seconds: 60}

  pure_ga:
    replicates: 4
    budget: {seconds: 1.2}
