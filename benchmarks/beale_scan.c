/* The yardstick of `python benchmarks/recovery.py speed`: every search of the family `bracket`, one after another, under
   the DY method on Beale's function. A run ends once a count passes the printed 75/186/164. No work is shared. */
#include <math.h>
#include <stdio.h>

enum { NI = 75, NF = 186, NG = 164 };
enum { PARABOLA, CUBIC, SECANT, MIDPOINT, GOLDEN };
enum { ALWAYS, SECTIONING, NEVER };
enum { SLOW = 1 }; /* of `bisect`, where 0 is never and a larger value is the period */

typedef struct { int start, later, cut, clips, bisect, compare_low, swap; double grow, margin; } Search;
typedef struct { double a, f, slope; } Sample;

static const double Y[3] = {1.5, 2.25, 2.625};
static long values;

static double dot(const double *u, const double *v) { return u[0] * v[0] + u[1] * v[1]; }

static double beale(const double *x, double *g) {
  double f = 0, power = 1;
  if (g) g[0] = g[1] = 0;
  for (int i = 0; i < 3; i++) {
    double r = Y[i] - x[0] * (1 - power * x[1]);
    f += r * r;
    if (g) {
      g[0] -= 2 * r * (1 - power * x[1]);
      g[1] += 2 * r * x[0] * (i + 1) * power;
    }
    power *= x[1];
  }
  return f;
}

static double share(const Search *s, Sample lo, Sample hi) {
  double h = hi.a - lo.a, t;
  int has_slope = !isnan(hi.slope);
  if (s->cut == GOLDEN) return 0.382;
  if (s->cut == MIDPOINT || (s->cut == SECANT && !has_slope)) return 0.5;
  if (s->cut == SECANT) {
    t = lo.slope / (lo.slope - hi.slope);
  } else if (s->cut == CUBIC && has_slope) {
    double d1 = lo.slope + hi.slope - 3 * (hi.f - lo.f) / h;
    double d2 = copysign(sqrt(d1 * d1 - lo.slope * hi.slope), h);
    t = 1 - (hi.slope + d2 - d1) / (hi.slope - lo.slope + 2 * d2);
  } else {
    t = -lo.slope * h / (2 * (hi.f - lo.f - lo.slope * h));
  }
  if (!isfinite(t)) return 0.5;
  if (s->margin == 0 || (t >= s->margin && t <= 1 - s->margin)) return t;
  return s->clips ? fmin(fmax(t, s->margin), 1 - s->margin) : 0.5;
}

/* Whether the run has the printed NF and NG at the printed NI. */
static int gives_the_cell(const Search *s) {
  double x[2] = {1, 1}, g[2], f = beale(x, g), d[2] = {-g[0], -g[1]};
  double starts[3] = {1, 1 / sqrt(dot(g, g)), 1 / fmax(fabs(g[0]), fabs(g[1]))}, a = starts[s->start];
  int nf = 1, ng = 1;
  for (int k = 0; k < NI; k++) {
    double slope0 = dot(g, d), width = INFINITY, z[2], new_g[2];
    Sample lo = {0, f, slope0}, hi = lo, trial;
    for (int has_hi = 0, cuts = 0;;) {
      if (!(a > 0 && a < INFINITY) || ++nf > NF) return 0;
      z[0] = x[0] + a * d[0];
      z[1] = x[1] + a * d[1];
      trial = (Sample){a, beale(z, NULL), NAN};
      values++;
      int compares = s->compare_low == ALWAYS || (s->compare_low == SECTIONING && has_hi);
      int swaps = s->swap == ALWAYS || (s->swap == SECTIONING && has_hi);
      if (!(trial.f <= f + 0.01 * a * slope0) || (compares && trial.f >= lo.f)) {
        hi = trial;
        has_hi = 1;
      } else {
        if (++ng > NG) return 0;
        beale(z, new_g);
        trial.slope = dot(new_g, d);
        if (fabs(trial.slope) <= -0.1 * slope0) break;
        if (trial.slope * (has_hi ? hi.a - lo.a : 1) < 0) {
          lo = trial;
        } else {
          hi = swaps ? lo : trial;
          if (swaps) lo = trial;
          has_hi = 1;
        }
      }
      if (!has_hi) {
        a *= s->grow;
        continue;
      }
      cuts++;
      int halves = s->bisect == SLOW ? fabs(hi.a - lo.a) > 0.66 * width : s->bisect && cuts % s->bisect == 0;
      width = fabs(hi.a - lo.a);
      a = lo.a + (halves ? 0.5 : share(s, lo, hi)) * (hi.a - lo.a);
    }
    double rise = trial.slope - slope0, beta = dot(new_g, new_g) / rise, old_dd = dot(d, d);
    for (int i = 0; i < 2; i++) {
      x[i] = z[i];
      g[i] = new_g[i];
      d[i] = beta * d[i] - g[i];
    }
    double slope = dot(g, d), decrease = 2 * (trial.f - f) / slope;
    double later[7] = {1, a, a * slope0 / slope, -slope * a * old_dd / (rise * dot(d, d)),
                       a * sqrt(old_dd / dot(d, d)), decrease, fmin(1, 1.01 * decrease)};
    a = later[s->later];
    f = trial.f;
  }
  return nf == NF && ng == NG;
}

int main(void) {
  const double grows[] = {1.5, 2, 2.5, 3, 4, 5, 10}, margins[] = {0, 0.001, 0.01, 0.05, 0.1, 0.2, 0.25};
  long searches = 0, hits = 0;
  Search s;
  for (s.start = 0; s.start < 3; s.start++)
    for (s.later = 0; s.later < 7; s.later++)
      for (int grow = 0; grow < 7; grow++)
        for (s.cut = PARABOLA; s.cut <= GOLDEN; s.cut++)
          for (int margin = 0; margin < (s.cut < MIDPOINT ? 7 : 1); margin++)
            for (s.clips = 0; s.clips < (margin ? 2 : 1); s.clips++)
              for (s.bisect = 0; s.bisect < 4; s.bisect++)
                for (s.compare_low = ALWAYS; s.compare_low <= NEVER; s.compare_low++)
                  for (s.swap = ALWAYS; s.swap <= NEVER; s.swap++) {
                    s.grow = grows[grow];
                    s.margin = margins[margin];
                    searches++;
                    hits += gives_the_cell(&s);
                  }
  printf("%ld searches, %ld with the printed counts at the printed iteration; %ld values of f\n", searches, hits, values);
  return 0;
}
