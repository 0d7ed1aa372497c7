title: The methods, searches and options that this release added or corrected
stop: {max_iterations: 60}
solvers:
  Recommended: recommended
  Accelerated: {method: [steepest-descent, cg, three-term-prp], accelerate: true}
  Procedure:
    line_search:
      rule: [wolfe, strong-wolfe]
      procedure: [more-thuente, zoom, bisection, backtrack, gilbert-nocedal]
      slopes: [needed, always]
  ZH: {line_search: {rule: zhang-hager, c2: [null, 0.9]}}
  HZ: {beta: hz, restart: n, line_search: {rule: hager-zhang, procedure: [algorithm-851, paper]}}
  First: {beta: vls, line_search: {rule: [grippo-lucidi, limited], first: scaled}}
  Typed: {line_search: {rule: formula, curvature: "g_new @ d >= 0.5 * (g @ d)"}}
problems: [beale, box3d, {name: penalty1, n: 10}, {name: hager, n: 300}]
