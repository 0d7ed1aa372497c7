# C. Ma, Optimization Methods and Their Matlab Programs, Table 4.1 (steepest descent) and Table 5.1 (FR).
title: Ma's textbook, Tables 4.1 and 5.1
stop: {gtol: 1e-5, max_iterations: 5000}
solvers:
  SD:
    method: steepest-descent
    line_search: {rule: armijo, first: 1, c1: 0.4, shrink: 0.5}
  FR:
    beta: fr
    line_search: {rule: armijo, first: 1, c1: 0.4, shrink: 0.6}
    restart: {when: "mod(k, n + 1) == 0"}
    stop: {gtol: 1e-4}
problems:
  - {label: "(0, 0)", x0: [0, 0], f: &f 100 * (x1**2 - x2)**2 + (x1 - 1)**2}
  - {label: "(2, 1)", x0: [2, 1], f: *f}
  - {label: "(1, -1)", x0: [1, -1], f: *f}
  - {label: "(-1, -1)", x0: [-1, -1], f: *f}
  - {label: "(-1.2, 1)", x0: [-1.2, 1], f: *f}
  - {label: "(10, -10)", x0: [10, -10], f: *f}
  - {label: "(0.5, 0.5)", x0: [0.5, 0.5], f: *f}
  - {label: "(1.2, -1)", x0: [1.2, -1], f: *f}
  - {label: "(-1.2, -1)", x0: [-1.2, -1], f: *f}
table: {counts: [ni], dim: false}
assumed:
  - Each row is a starting point for Rosenbrock's function. The book prints six of them for SD, and five for FR.
published: published/ma.csv
