from math import inf

import pytest

from dsge_ss.language.arithmetic import apply


@pytest.mark.parametrize(
    ("function", "argument", "expected"),
    [
        ("sinh", -1000.0, -inf),
        ("sinh", 1000.0, inf),
        ("cosh", -1000.0, inf),
        ("gamma", -1e-320, -inf),
        ("normpdf", 1e200, 0.0),
        *((name, -inf, -inf) for name in ("floor", "ceil", "trunc", "fix", "round")),
    ],
)
def test_overflow_gives_the_limit_of_the_function(function, argument, expected):
    assert apply(function, argument) == expected
