"""Tables in, figures and HTML out. Only `rtcore.report.figures` loads matplotlib."""
