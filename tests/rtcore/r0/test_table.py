import pytest

from rtcore.errors import InputError
from rtcore.models.sir.curves import Start
from rtcore.r0.table import read_scenarios

HEADER = "time,infected,removed\n"
ROWS = "".join(f"{time},0.0{time},0.00{time}\n" for time in (5, 1, 2, 3, 4))


def read(tmp_path, text, wanted=()):
    (tmp_path / "table.csv").write_text(text)
    return read_scenarios(str(tmp_path / "table.csv"), wanted)


@pytest.mark.parametrize("spelling", [str, lambda text: text.replace(",", ";").replace(".", ",")])
def test_rows_are_sorted_and_start_from_the_default(tmp_path, spelling):
    (scenario,) = read(tmp_path, spelling(HEADER + ROWS))
    assert scenario.seen.times.tolist() == [1, 2, 3, 4, 5]
    assert scenario.seen.removed.tolist() == [0.001, 0.002, 0.003, 0.004, 0.005]
    assert scenario.seen.start == Start(0.01, 0)


def test_a_row_at_time_zero_is_the_start(tmp_path):
    (scenario,) = read(tmp_path, HEADER + ROWS + "0,1e-4,0\n")
    assert scenario.seen.start == Start(1e-4, 0)
    assert scenario.seen.times.tolist() == [1, 2, 3, 4, 5]


def test_scenarios_keep_their_order_and_can_be_chosen(tmp_path):
    text = f"scenario,{HEADER}" + "".join(f"{name},{row}\n" for row in ROWS.split() for name in ("west", "east"))
    assert [each.name for each in read(tmp_path, text)] == ["west", "east"]
    assert [each.name for each in read(tmp_path, text, ["east"])] == ["east"]
    with pytest.raises(InputError, match="Did you mean 'east'"):
        read(tmp_path, text, ["eats"])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("6,0,0.1", "row 7, column 'infected': '0' is zero"),
        ("6,0.1,0", "row 7, column 'removed': '0' is zero"),
        ("0,0,0", "'infected': '0' is zero"),
        ("6,350,0.1", "'350' is above 1.*divide"),
        ("6,-0.1,0.1", "is negative"),
        ("6,,0.1", "an empty cell is not a number"),
        ("6,inf,0.1", "is not a number"),
        ("2020-03-01,0.1,0.1", "'time'.*is not a number"),
        ("-1,0.1,0.1", "is no time since"),
        ("5,0.1,0.1", "is there twice"),
        ("0,0.6,0.4", "nobody susceptible"),
    ],
)
def test_a_bad_row_is_pointed_to(tmp_path, row, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(tmp_path, f"{HEADER}{ROWS}{row}\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [(HEADER + "1,0.1,0.1\n2,0.2,0.2\n", "too few rows: 2"), ("time,cases,removed\n" + ROWS, "lacks 'infected'")],
)
def test_a_bad_table_is_explained(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
