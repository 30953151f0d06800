"""What a figure shows: its words, and its pixels."""

from itertools import combinations

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb


def text_of(sheet):
    return " ".join(label.text for label in sheet.lettering.labels)


def misplaced(sheet):
    """The labels that run off the sheet, and the pairs that overlap."""
    frame = sheet.box
    boxes = [
        (label.text, label.left, label.left + label.width, label.y - label.size / 144, label.y + label.size / 144)
        for label in sheet.lettering.labels
    ]
    outside = [
        text
        for text, left, right, top, bottom in boxes
        if left < frame.left or right > frame.right or top < frame.top or bottom > frame.bottom
    ]
    return outside + [
        (a[0], b[0]) for a, b in combinations(boxes, 2) if a[1] < b[2] and b[1] < a[2] and a[3] < b[4] and b[3] < a[4]
    ]


def pixels(sheet):
    canvas = FigureCanvasAgg(sheet.figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].astype(int)


def colour_near(sheet, image, panel, x, y, colour):
    """Whether `colour` is drawn within two pixels of the point (x, y) of a panel's data."""
    row = round((panel.y_inches(y) - sheet.box.top) * sheet.figure.dpi)
    column = round(panel.x_inches(x) * sheet.figure.dpi)
    patch = image[row - 2 : row + 3, column - 2 : column + 3]
    return bool((np.abs(patch - 255 * np.array(to_rgb(colour))).max(axis=2) < 6).any())
