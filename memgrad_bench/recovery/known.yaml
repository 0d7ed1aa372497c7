# Programs that are tried first, since groups share code. Each has the rules whose conditions it meets, the source that
# it was checked against, and its settings. `start` is the first trial step of the first search.

Liu and Zheng's search:
  rules: [strong-wolfe]
  source: inferred from Table 1 of Liu and Zheng (2011); their code was not seen
  line_search:
    procedure: bracket
    start: 1
    first: alpha_prev * norm(d_prev) / norm(d)
    margin: 0
    bisect: 3
    compare_low: sectioning
    swap: sectioning
    slopes: needed
    c1: 0.01
    c2: 0.1

Gilbert and Nocedal's CG+:
  rules: [strong-wolfe]
  source: the Fortran code CG+
  line_search: {procedure: gilbert-nocedal, first: scaled, slopes: always, c1: 1e-4, c2: 0.1}

the search of Nocedal's L-BFGS:
  rules: [strong-wolfe]
  source: the Fortran code LBFGS, whose examples are the bundled config lbfgs_examples
  line_search: {procedure: more-thuente, start: 1 / norm(d), first: 1, slopes: always, c1: 1e-4, c2: 0.9}

the search of L-BFGS-B:
  rules: [strong-wolfe]
  source: the port of L-BFGS-B in SciPy
  line_search: {procedure: more-thuente, start: 1 / norm(d), first: 1, slopes: always, c1: 1e-3, c2: 0.9}

the search of SciPy's CG:
  rules: [strong-wolfe]
  source: scipy.optimize.minimize with the method CG, as long as it needs no second search
  line_search:
    procedure: more-thuente
    start: min(1, 1.01 / norm(g))
    first: min(1, 1.01 * 2 * (f - f_prev) / (g @ d))
    slopes: always
    c1: 1e-4
    c2: 0.4

Yin's bisection:
  rules: [wolfe]
  source: CGMWWP.m in github.com/jhyin-optim/FHTTCGMs_with_applications
  line_search:
    procedure: bracket
    first: scaled
    cut: midpoint
    compare_low: never
    swap: never
    max_trials: 11
    on_failure: accept
    slopes: always
    c1: 0.01
    c2: 0.1
  restart: flip  # its first trial step is negative along an uphill direction

Ma's steepest descent:
  rules: [armijo]
  source: grad.m of Ma's textbook Optimization Methods and Their Matlab Programs
  line_search: {rule: backtracking, first: 1, shrink: 0.5, c1: 0.4, max_trials: 20, on_failure: first}

Ma's conjugate gradients:
  rules: [armijo]
  source: frcg.m of the same book
  line_search: {rule: backtracking, first: 1, shrink: 0.6, c1: 0.4, max_trials: 20, on_failure: first}
  restart: {when: "mod(k, n + 1) == 0"}
