"""The renewal model: Rt by date of infection, from reports as they came. See docs/renewal.md."""
