# J. J. Moré and D. J. Thuente, Line search algorithms with guaranteed sufficient decrease, ACM Trans. Math. Software 20
# (1994), Tables 1 to 6, as the tests of the R package mize give them.
title: Moré and Thuente (1994), Tables 1 to 6
# A run is one search along phi(a0 x1), from the trial x1 = 1. A column is a pair (c1, c2), and serves its own tables.
stop: {when: k == 1 and f < f0}
solvers:
  "0.001, 0.1": &search
    method: steepest-descent
    line_search: &wolfe {rule: strong-wolfe, procedure: more-thuente, slopes: always, first: 1 / norm(d), c1: 0.001, c2: 0.1}
    counting: {x0: false}
  "0.1, 0.1": {<<: *search, line_search: {<<: *wolfe, c1: 0.1}}
  "0.001, 0.001": {<<: *search, line_search: {<<: *wolfe, c2: 0.001}}
problems:
  - &ray {label: Table 1, f: -a / (a**2 + 2), a: a0 * x1, a0: [0.001, 0.1, 10, 1000], x0: 0}
  - {<<: *ray, label: Table 2, f: (a + 0.004)**5 - 2 * (a + 0.004)**4}
  - <<: *ray
    label: Table 3
    f: (abs(a - 1) if abs(a - 1) >= b else (a - 1)**2 / (2*b) + b/2) + 2 * (1 - b) * sin(39*pi*a/2) / (39*pi)
    b: 0.01
  - &valley
    <<: *ray
    label: Table 4
    f: (sqrt(1 + b1**2) - b1) * sqrt((1 - a)**2 + b2**2) + (sqrt(1 + b2**2) - b2) * sqrt(a**2 + b1**2)
    b1: 0.001
    b2: 0.001
  - {<<: *valley, label: Table 5, b1: 0.01}
  - {<<: *valley, label: Table 6, b2: 0.01}
table: {counts: [nf], dim: false}

published: published/more_thuente.csv
