"""The SIR model, and the posterior of its R0 by quadrature."""
