"""`rtflow datasets`."""

import click

from flows.cli.options import config_option
from flows.cli.terminal import show_table


@click.command()
@config_option
def datasets(config: str | None) -> None:
    """List the datasets, built in and your own."""
    from rtcore.settings.config import load_config

    rows = [
        [dataset.name, dataset.label, ", ".join(dataset.methods), dataset.credit, dataset.licence]
        for dataset in load_config(config).datasets.values()
    ]
    show_table(["Dataset", "Title", "Methods", "Source", "Licence"], rows)
