preset: old
instances:
  own: {path: own.csv, slots: 8}
  made: {generate: {exams: 20, students: 60, slots: 10, seed: 1}}
solvers:
  mine: {command: [./mine.sh, "{output}", "{gap}"], parameters: {gap: 1}}
studies:
  calibrate:
    algorithm: parhga
    fixed: {hhls_iterations: 200}
    factors: {local_search: [vdls, vdls+hhls], population: [3, 4]}
    instances: [made]
    budget: {generations: 3}
  compare:
    arms:
      chosen: {algorithm: parhga, settings_from: calibrate}
      keys: {algorithm: prihga, fixed: {population: 5, hhls_iterations: 200}}
      mine: {algorithm: mine, fixed: {gap: 2}}
      anneal: {algorithm: anneal}
    instances: [own]
    budget: {seconds: 0.01}
