# Each problem is written as in a config, and _typed.py describes the keys. `n` is the least size of a scalable problem.
booth:
  title: Booth
  f: (x1 + 2*x2 - 7)**2 + (2*x1 + x2 - 5)**2
  x0: [10, 10]
  minimum: 0
six-hump-camel:
  title: Six-hump camel
  f: (4 - 2.1*x1**2 + x1**4/3) * x1**2 + x1*x2 + (4*x2**2 - 4) * x2**2
  x0: [-1, 2]
  minimum: -1.0316284534898774
three-hump-camel:
  title: Three-hump camel
  f: 2*x1**2 - 1.05*x1**4 + x1**6/6 + x1*x2 + x2**2
  x0: [-1, 1]
  minimum: 0
treccani:
  title: Treccani
  f: x1**4 + 4*x1**3 + 4*x1**2 + x2**2
  x0: [5, 5]
  minimum: 0
zettl:
  title: Zettl
  f: (x1**2 + x2**2 - 2*x1)**2 + x1/4
  x0: [5, 5]
  minimum: -0.003791237220468898
leon:
  title: Leon
  f: 100*(x2 - x1**3)**2 + (1 - x1)**2
  x0: [-1.2, 1]
  minimum: 0
  notes: SciPy's benchmarks call this Cube; their Leon is rosenbrock.
matyas:
  title: Matyas
  f: 0.26*(x1**2 + x2**2) - 0.48*x1*x2
  x0: [10, 5]
  minimum: 0
colville:
  title: Colville
  f: 100*(x1**2 - x2)**2 + (x1 - 1)**2 + 90*(x3**2 - x4)**2 + (1 - x3)**2
    + 10.1*((x2 - 1)**2 + (x4 - 1)**2) + 19.8*(x2 - 1)*(x4 - 1)
  x0: [2, 2, 2, 2]
  minimum: 0
  notes: This is Wood's function. SciPy's Colville begins with 100*(x1 - x2**2)**2.
dixon-price:
  title: Dixon-Price
  f: (x[1] - 1)**2 + sum(i*(2*x[i]**2 - x[i-1])**2, i, 2, n)
  x0: 1
  n: 2
  minimum: 0
sphere:
  title: Sphere
  f: sum(x[i]**2, i, 1, n)
  x0: 1
  n: 1
  minimum: 0
sum-squares:
  title: Sum Squares
  f: sum(i*x[i]**2, i, 1, n)
  x0: 1
  n: 1
  minimum: 0
himmelblau:
  title: Himmelblau
  f: (x1**2 + x2 - 11)**2 + (x1 + x2**2 - 7)**2
  x0: [1, 1]
  minimum: 0
trid:
  title: Trid
  f: sum((x[i] - 1)**2, i, 1, n) - sum(x[i]*x[i-1], i, 2, n)
  x0: 0
  n: 2
  minimum: -n*(n + 4)*(n - 1)/6
