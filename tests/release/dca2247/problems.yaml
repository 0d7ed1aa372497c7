title: The problems that this release added, but for those of CUTEst
stop: {max_iterations: 20}
solvers: {CG: cg}
problems:
  [{set: andrei, n: 12}, booth, colville, dixon-price, himmelblau, leon, matyas, six-hump-camel, sphere, sum-squares,
   three-hump-camel, treccani, trid, zettl]
