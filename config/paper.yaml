# The paper's own budgets and run counts. This is work for a cluster: see docs/clusters.md.
preset: paper

studies:
  calibrate_parhga: {budget: {seconds: 7200}} # 2 hours
  calibrate_prihga: {budget: {seconds: 7200}} # the paper names no other length
  calibrate_anneal: null # not from the paper

  benchmark:
    replicates: 20
    budget: {seconds: 18000} # 5 hours
    arms:
      PRIHGA: {replicates: 10, budget: {seconds: 259200}} # 3 days
      anneal: {replicates: 10, budget: {seconds: 60}} # not from the paper

  pure_ga:
    replicates: 10
    budget: {seconds: 18000}
