title: A sample of CUTEst
stop: {max_iterations: 20}
solvers: {CG: cg}
problems:
  [cutest:ROSENBR, cutest:BARD, cutest:HELIX, cutest:GULF, cutest:HAIRY, cutest:WATSON, cutest:CRAGGLVY,
   {name: "cutest:ARWHEAD", n: 100}, {name: "cutest:DIXMAANB", n: 90}, {name: "cutest:SPARSINE", n: 50}]
