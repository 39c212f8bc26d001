# snakemake --cores 2 greedy_against_ours --configfile examples/greedy.yaml
preset: example

instances:
  synthetic-a: {generate: {exams: 50, students: 400, slots: 18, seed: 1}}
  synthetic-b: {generate: {exams: 60, students: 500, slots: 18, seed: 2}}

solvers:
  greedy:
    command:
      [python3, examples/greedy.py, "{instance}", "{slots}", "{output}",
       "--seed={seed}", "--seconds={seconds}", "--rank={rank}", "--noise={noise}"]
    parameters: {rank: conflicts, noise: 0.2} # the defaults

studies:
  calibrate_greedy:
    algorithm: greedy
    factors:
      rank: [conflicts, students]
      noise: [0.05, 0.5]
    instances: [synthetic-a]
    replicates: 3
    budget: {seconds: 0.2}
    holdout: {instances: [synthetic-b], replicates: 4}
    choice: recommended

  greedy_against_ours:
    arms:
      greedy: {algorithm: greedy, settings_from: calibrate_greedy}
      PARHGA: {algorithm: parhga}
    instances: [synthetic-b]
    replicates: 4
    budget: {seconds: 0.2}
