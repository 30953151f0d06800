"""The colours of figures and pages. Blue against vermilion stays distinct to colour-blind readers."""

INK = "#1c2530"
MUTED = "#5a6572"
FAINT = "#98a2ad"
GRID = "#e4e8ec"
PAPER = "#ffffff"

BELOW = "#0b62a4"
NEAR = "#8b929a"
ABOVE = "#c2410c"
BELOW_TINT = "#e6f0f8"
ABOVE_TINT = "#fcece3"

BAND_90 = "#dde2e7"
BAND_50 = "#bac3cc"
BARS = "#c3ccd6"
PROVISIONAL = "#fdf1c7"
# Gives the same on white when 30% opaque, and so can lie over a band.
PROVISIONAL_GLAZE = "#f8d044"
FORECAST = "#00785f"
FORECAST_90 = "#c4e8d8"
FORECAST_50 = "#8fcfb6"
REPAIR = "#b3306f"

# For things that are only different, not ordered: after Okabe and Ito's palette.
CATEGORIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2530", "#8c6d31")
# For the methods beside the first, which has the blue and the vermilion.
METHOD_COLOURS = {
    "renewal": "#00785f",
    "window": "#8a4fbf",
    "cumulative": "#b8860b",
    "cori": "#cc5a9a",
    "systrom": "#6b4f1d",
}

TREND_COLOURS = {
    "growing": ABOVE,
    "likely_growing": ABOVE,
    "not_changing": MUTED,
    "likely_declining": BELOW,
    "declining": BELOW,
    "not_estimated": MUTED,
}
TREND_SIGNS = {
    "growing": "▲",
    "likely_growing": "△",
    "not_changing": "◆",
    "likely_declining": "▽",
    "declining": "▼",
    "not_estimated": "○",
}
