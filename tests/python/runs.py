"""What the tests that call the package share."""

import twinleap

# x = a + 10 b at the end
LINE = {
    "system": {"equations": {"x": "a+10*b"}},
    "parameters": {"a": 1, "b": 0},
    "initial": {"x": 0},
    "until": 1,
}


def run(job, **overrides):
    return twinleap.run(job, backend="reference", **overrides)
