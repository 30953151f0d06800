"""Spare a command the imports that it would never use."""

import sys
from importlib.util import LazyLoader, find_spec, module_from_spec

import numpy as np


def defer_numpy_tools() -> None:
    """SciPy asks for every part of NumPy, even its Fortran wrapper and its test helpers. Load those only if used."""
    for name in ("f2py", "testing"):
        if f"numpy.{name}" not in sys.modules and (spec := find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[spec.name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(np, name, module)
