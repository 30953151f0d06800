"""Names, settings and files that are unusual, but that someone has typed."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from flows.cli import rtflow
from rtcore.report.maps import geojson
from tests.support.tables import csv_bytes, three_regions


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_bytes(csv_bytes(three_regions()))


def run(*arguments):
    return CliRunner().invoke(rtflow, arguments, catch_exceptions=False)


def estimate(*options, file="a.csv"):
    return run("estimate", file, "--method=cori", "--out=rt.csv", *options)


def test_a_buckets_address_with_one_slash_is_no_folder():
    Path("rtflow.toml").write_text('lake = "s3:/b/p"\n')
    refused = run("status")
    assert refused.exit_code == 2 and "both slashes" in refused.stderr and not Path("s3:").exists()


def test_a_name_that_starts_with_a_tilde():
    Path("~$cases.xlsx").write_bytes(b"\x05Maria" + b" " * 159)
    refused = estimate(file="~$cases.xlsx")
    assert refused.exit_code == 2 and "Give the workbook, cases.xlsx" in refused.stderr
    Path("a.csv").rename("~draft.csv")
    assert estimate(file="~draft.csv").exit_code == 0


def test_a_period_with_no_end_in_sight():
    periods = '[{ name = "Since", end = 9999-12-31 }, { name = "Never", end = 9999-12-31 }]'
    Path("rtflow.toml").write_text(f"[datasets.flu]\nperiods = {periods}\n")
    done = estimate("--dataset=flu", "--report=out")
    assert done.exit_code == 0 and "missing" not in done.stderr
    assert "to 31 Dec 9999" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize("option", ["--generation=1.01,30", "--delay=0.01,30"])
def test_an_sd_that_dwarfs_its_mean(option):
    refused = estimate(option)
    assert refused.exit_code == 2 and "an sd of 30 is too large" in refused.stderr


def test_boundaries_that_are_too_large(monkeypatch):
    monkeypatch.setattr(geojson, "MOST_BYTES", 2**20)
    Path("b.geojson").write_text(" " * 2**21)
    refused = estimate("--report=out", "--boundaries=b.geojson")
    assert refused.exit_code == 2 and "limit of 1 MiB. Simplify" in refused.stderr


def test_a_country_whose_holidays_are_kept_by_its_parts():
    told = estimate("--holidays=GB").stderr
    assert "leave out Easter Monday" in told and "GB-ENG, GB-NIR, GB-SCT and GB-WLS" in told
    assert "leave out" not in estimate("--holidays=GB-ENG").stderr + estimate("--holidays=SE").stderr
