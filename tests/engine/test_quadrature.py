import numpy as np
from oracle import close
from scipy.special import expit

from kofnlib.engine.quadrature import Measure, bisect, integrate_between


def test_each_integral_is_right_relative_to_its_own_size():
    rates = np.array([1.0, 50, 600])
    found = integrate_between(
        lambda x, who: np.exp(-rates[who] * x), np.array([[1.0, 2]] * 3), 1e-10
    )
    assert found == close((np.exp(-rates) - np.exp(-2 * rates)) / rates)


def test_a_step_next_to_an_edge_is_found():
    uniform = Measure(np.ones_like, np.array([0.0, 1]))
    assert uniform.mean(lambda x, _: expit((1e-7 - x) * 1e12), 1, 1e-10) == close([1e-7])


def test_bisection_spans_all_floats():
    roots = np.array([-1e200, -3.0, 1e-300, 7.5])
    ends = np.full(4, np.inf)
    assert bisect(lambda x: x >= roots, -ends, ends).tolist() == roots.tolist()
