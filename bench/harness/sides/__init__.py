"""The integrators that are compared, one a module."""
