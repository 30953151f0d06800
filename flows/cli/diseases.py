"""`rtflow diseases`."""

import click

from flows.cli.terminal import show


@click.command()
def diseases() -> None:
    """List the presets of --disease, and their sources."""
    from rtcore.settings.diseases import presets

    labels = {"generation": "Generation interval", "delay": "Incubation period", "offspring_dispersion": "Dispersion k"}
    labels["shedding"] = "Shedding into wastewater"
    for key, preset in presets().items():
        show(f"{key}: {preset.name}, with Rt plausibly up to {preset.highest_rt:g}")
        for setting, source in preset.sources.items():
            show(f"  {labels[setting]}: {getattr(preset, setting)}\n    {source}")
    show("The incubation period serves as the delay. For counts by date of report, give a longer --delay.")
