import pytest

from rtcore import InputError
from rtcore.settings.config import load_config


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "rtflow.toml").write_text(text)
        return load_config(tmp_path / "rtflow.toml")

    return load


def test_a_users_file_adds_datasets_and_overrides_key_by_key(load, tmp_path):
    (tmp_path / "delay.csv").write_text("lag,p\n0,0.25\n2,0.75\n")
    config = load('[datasets.india]\nserial_interval = 5\n[datasets.flu]\nsource = "flu.csv"\ndelay = "delay.csv"')
    india, flu = config.dataset("india"), config.dataset("flu")
    assert (india.serial_interval, india.parser) == (5, "india")
    assert (flu.source, flu.methods, flu.delay.pmf) == (str(tmp_path / "flu.csv"), ("renewal",), (0.25, 0, 0.75))


def test_options_beat_the_environment_which_beats_the_file(load, tmp_path, monkeypatch):
    config = load('lake = "from-file"')
    assert config.lake_path() == tmp_path / "from-file"
    monkeypatch.setenv("RTFLOW_LAKE", str(tmp_path / "from-environment"))
    assert config.lake_path() == tmp_path / "from-environment"
    assert config.lake_path(tmp_path / "from-option") == tmp_path / "from-option"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[datasets.india]\nserial_intervall = 5",
            "datasets.india: unknown key 'serial_intervall'. Did you mean 'serial_interval'",
        ),
        ("mirorr = 'x'", "Did you mean 'mirror'"),
        ("[datasets.'../up']\nsource = 'x'", "name"),
        ("[datasets.a]\ntime_zone = 'Mars'", "not a time zone"),
        ("[datasets.a]\ngeneration = {pmf = [0.5, 0.5]}", "probability 0 at lag 0"),
        ("[datasets.a]\ndelay = {pmf = [0.5, 0.2]}", "sum to 0.7"),
        ("[datasets.a]\ndelay = 'none.csv'", "neither MEAN,SD nor a readable CSV"),
        ("datasets = 3", "declare each dataset as a table"),
        ("[datasets", "not valid TOML"),
    ],
)
def test_mistakes_are_explained(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)
