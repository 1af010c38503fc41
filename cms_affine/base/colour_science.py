"""colour-science, loaded only by the features that need it: it takes a second or two."""

import warnings
from functools import cache
from typing import Any

import numpy as np


@cache
def load() -> Any:
    """The ``colour`` package. Importing it changes numpy's print options and warning filters; both are put back."""
    with np.printoptions(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import colour

    return colour
