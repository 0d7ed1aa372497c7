"""Weighted means over the iterates of a run, which a rule keeps from one search to the next."""

from memgrad_bench.solvers.searches.ray import Ray

_SIZE_DECAY = 0.7  # Hager and Zhang's Delta


def running_mean(ray: Ray, name: str, value: float, decay: float) -> float:
    """Add `value` to the mean called `name`, and return the new mean. Each older weight is multiplied by `decay`."""
    total_weight, mean = ray.state.get(name, (0.0, 0.0))
    total_weight = 1 + decay * total_weight
    mean += (value - mean) / total_weight
    ray.state[name] = total_weight, mean
    return float(mean)


def mean_size(ray: Ray) -> float:
    """Hager and Zhang's C, the running mean of |f| up to this iterate. Call this once in each search."""
    return running_mean(ray, "size", abs(ray.f0), _SIZE_DECAY)
