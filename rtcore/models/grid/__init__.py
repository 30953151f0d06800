"""The Bettencourt-Ribeiro family: Rt on a grid, updated by each day's count given the day before's."""
