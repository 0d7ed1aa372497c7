title: Formulas, and every key that this release added
stop: {when: "norm(g, inf) <= 1e-4 * (1 + abs(f))", max_iterations: 40}
solvers:
  New:
    direction:
      formula: -g + beta * d_prev - theta * y
      beta: max(0, min(hs, dy))
      theta: g @ d_prev / (d_prev @ y)
    line_search: {rule: wolfe, procedure: bisection, c1: 0.01, c2: 0.1}
    restart: {when: "abs(g @ g_prev) > 0.9 * (g @ g)"}
  Memory:
    direction:
      formula: -g + sum(g @ g / (norm(g) * norm(d[k-j]) + g @ d[k-j] + n) * d[k-j], j, 1, m) / m
      m: 3
    line_search:
      rule: formula
      first: tau * abs(g @ d) / (d @ d)
      decrease: f_new - f <= -delta * alpha**2 * (d @ d)
      tau: 1.5
      delta: 0.01
    stop: {max_iterations: 15}
  PRP+:
    line_search: {rule: strong-wolfe, procedure: zoom, first: {formula: grow * alpha_prev + margin, grow: 2, margin: 0.01}}
    restart: n
    counting: {ni_from: 1, x0: false, nf: again, ng: with-f}
problems:
  - {label: Booth, f: "(x1 + 2*x2 - 7)**2 + (2*x1 + x2 - 5)**2", x0: [[10, 10], [25, 25]], minimum: 0}
  - label: Broyden
    f: sum(r**2, i, 1, n)
    r: (3 - 2*x[i]) * x[i] - (x[i-1] if i > 1 else 0) - 2 * (x[i+1] if i < n else 0) + 1
    n: [4, 8]
    x0: -1
  - {label: Staircase, f: "sum(sum(x[j], j, 1, i)**2, i, 1, n)", n: 5, x0: {formula: 1/i}}
  - {name: Ext. Rosenbrock, n: 4}
  - {name: "andrei:diagonal5", n: 6}
table:
  counts: [ni, nf, f]
  subcolumns: true
  totals: true
  against: PRP+
  same_minimum: true
  caption: A caption
  label: tab:new
  latex: {New: '$\beta_k^N$'}
published: published/formulas.tex
proposed: New
open:
  columns:
    - labels: [New]
      options: {line_search: {first: [1, scaled]}}
readings:
  armijo:
    why: A reading that sets the text aside.
    overrules: {New: The paper has a Wolfe search.}
    solvers: {New: {line_search: armijo}}
