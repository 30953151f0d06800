import click
import pytest

from flows.cli.read_options import pop_read_settings, read_options
from rtcore.settings.reading import ReadSettings


@click.command()
@click.option("--other")
@read_options
def command(**options):
    return pop_read_settings(options), options


def run(arguments):
    return command.main(arguments.split(), standalone_mode=False)


def test_every_setting_has_an_option():
    assert {option.name for option in command.params} == {"other", *ReadSettings.model_fields}


def test_only_what_is_given_is_returned():
    assert run("--other 1") == ({}, {"other": "1"})
    given, _ = run("--where a=1 --where a=2 --drop b= --header-row 0 --round --delimiter tab --total US")
    assert ReadSettings(**given) == ReadSettings(
        where={"a": ["1", "2"]}, drop={"b": ""}, header_row=0, round=True, delimiter="\t", total="US"
    )


def test_every_choice_is_a_valid_setting():
    for option in command.params:
        for choice in getattr(option.type, "choices", ()):
            assert getattr(ReadSettings(**{option.name: choice}), option.name) == choice


def test_a_filter_needs_a_column():
    with pytest.raises(click.BadParameter, match="COLUMN=VALUE"):
        run("--where north")
