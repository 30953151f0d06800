"""R0 from an SIR fit: the scenarios to fit, their results, and the tables they come from and go to."""
