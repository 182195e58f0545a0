"""Text as instruments write it: the run of data, and the metadata round it."""

import numpy as np
import pytest

from symbwt import SymbwtError, SymbwtWarning
from symbwt.data.readers.matrices import read_matrix
from symbwt.data.readers.sources import read, recordings
from tests.data.readers.instruments import NOISE, WALKS, lines, same, signals

A, B = WALKS[:2, :100]
TIME = np.arange(100) / 1000
LONE, TIMED = lines("{:.3f}", A), lines("{:.3f},{:.3f}", TIME, A)
LABVIEW = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\n***End_of_Header***\t\n\t\n"
SEGMENT = (
    "Channels\t1\t\nSamples\t100\t\nDate\t2000/01/01\t\nX0\t0.0E+0\t\nDelta_X\t0.001\t\n"
    "***End_of_Header***\t\t\nX_Value\tForce\tComment\n"
)
SETTINGS = ["Record Length,1.0e+02", "Interval,0.001", ",", "Source,CH1", "Scale,0.500"] + [
    ","
] * 95
AROUND = {
    "LabVIEW without time": LABVIEW + SEGMENT + lines("\t{:.3f}", A),
    "LabVIEW with decimal commas": (LABVIEW + SEGMENT + lines("\t{:.3f}", A)).replace(".", ","),
    "LabVIEW with a comment": SEGMENT + TIMED.replace(",", "\t").replace("\n", "\tgo\n", 1),
    "settings on the left": lines("{},,{:.3f},{:.3f},", SETTINGS, TIME, A),
    "settings on the right": lines("{:.3f},{:.3f},,{}", TIME, A, SETTINGS),
    "a note on the first row": TIMED.replace("\n", ",start\n", 1),
    "count and step": "test motion\n100 0.0100\n" + LONE,
    "count and step with a comma": "100,0.01\n" + LONE,
    "count with words": "100 points\n" + LONE,
    "count above two columns": "100\n" + TIMED,
    "numbers above the names": "3,0.5\n1,2,3\ntime,force\n" + TIMED,
    "numbers in a padded sheet": "Run 5,,\n100,0.01,\n" + lines("{:.3f},ok,{:.3f}", TIME, A),
    "settings with another separator": "Rate;500\nGain;2,5\n" * 150 + TIMED,
    "settings with another mark": "Version;1.25\nGain;2.5\n" * 99
    + TIMED.replace(",", ";").replace(".", ","),
    "a setting below the names": "t,v\nGain,2\n" + TIMED,
    "counts below the names": "min,CH1\n,100\n" + TIMED,
    "a long preamble": "Setting,1.5\n" * 1500 + "t,v\n" + TIMED,
    "a list among the settings": "gain = [1, 2]\n" + LONE,
    "decimal commas below settings": "Gerät,X\nEinheit,µV\n\n" + LONE.replace(".", ","),
    "a setting above labelled rows": "Rate;360\n" + lines("s{};{:.3f}", range(100), A),
    "settings above an empty column": "Name,CH1\nSize,100\nStep,1e-3\n" + lines(",{:.3f}", A),
    "a serial number beside the first row": "t,v,serial\n" + TIMED.replace("\n", ",1234\n", 1),
    "a summary beside the first row": "t,v,,summary\n" + TIMED.replace("\n", ",,mean,0.3\n", 1),
    "zeros after a loss of power": TIMED + "\0" * 500,
    "start and increment": "X,CH1,Start,Increment,\nSequence,Volt,-6.0e-03,1.0e-05,\n"
    + lines("{},{:.3f},", range(100), A),
}


@pytest.mark.parametrize("form", AROUND)
def test_what_lies_round_the_run_is_metadata(saved, form):
    assert signals(saved(AROUND[form])) == same(A)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ('Test run\n""\n' + LONE, "line 2: skipped as blank"),
        ("Test run\n360 0.5\n" + LONE, "line 2: taken for metadata"),
        ("100\n1.0e-06\n50\n0.25\n" + LONE, "lines 1-4: taken for a header that announces 100"),
        ("100,0.001\n" + TIMED, "line 1: taken for a header"),
        (lines("{},1.5,2.5", range(20)) + "t,v\n" + TIMED, "lines 1-20: taken for metadata"),
        (TIMED + "End of data\n", "line 101: is taken for metadata"),
        (TIMED + "\nMean,0.5\nPeak,2.5\n", "line 102-103: is taken for metadata"),
        (LONE + "Total samples: 100\n7\n", "line 101, 102: is taken for metadata"),
        (LONE + "$ROI:\n0\nNone\n0\n", "line 101, 102, 103, 104: is taken for metadata"),
        ("Rate;0.125\n" + lines("ok;{:.3f}", A), "line 1: taken for metadata"),
    ],
    ids=lambda value: value[:25],
)
def test_what_may_have_been_data_is_named(saved, text, warning):
    assert signals(saved(text), warning) == same(A)


def test_a_header_that_counts_nothing_is_doubted(saved):
    path = saved("5000\n1e-06\n" + LONE)
    assert signals(path, "give --first-line 3") == same([5000, 1e-6, *A])
    assert signals(path, first_line=3) == same(A)
    assert signals(saved("1564000000.000\n64.000\n" + LONE), "give --first-line 3")[0][2] == A[0]


@pytest.mark.parametrize("header", [[100], [125, 100]])
def test_a_count_that_looks_like_a_sample_is_doubted(saved, header):
    values = np.round(110 + 30 * NOISE[0, :100])
    path, first_line = saved(lines("{:.0f}", [*header, *values])), len(header) + 1
    warning = f"lines below; if that is a header, give --first-line {first_line}"
    assert signals(path, warning) == same([*header, *values])
    assert signals(path, first_line=first_line) == same(values)


def test_the_advice_passes_over_no_more_than_the_header(saved):
    values = NOISE[0, :100]
    assert signals(saved("400\n" + lines("{}", values)), "give --first-line 2")


@pytest.mark.parametrize("label", ["s{}", "ok", ""])
@pytest.mark.parametrize("line", [50, 100])
def test_a_label_of_its_own_is_doubted(saved, label, line):
    rows = lines(label.replace("{}", "{0}") + ";{1:.3f}", range(100), A).splitlines()
    rows.insert(line, "Rate;360")
    assert signals(saved("\n".join(rows)), f"line {line + 1}: 'Rate;360' has a label of its own")
    rows[line] = "#" + rows[line]
    assert signals(saved("\n".join(rows))) == same(A)


@pytest.mark.parametrize("separator", ", ")
def test_a_row_with_the_usual_label_is_no_heading(saved, separator):
    with pytest.raises(SymbwtError, match="line 1, column 2: 'oops'"):
        read(saved(("ok,oops\n" + lines("ok,{:.3f}", A)).replace(",", separator)))


def test_names_and_units_in_comments(saved):
    path = saved("#YY WSPD\n#yr m/s\n" + lines("2024 {}", A))
    assert signals(path, column="WSPD") == same(A)


def test_samples_that_happen_to_count_stay(saved):
    levels = [98, *np.rint(100 + 9 * A[1:99])]
    assert signals(saved(lines("{:.0f}", levels)), "98 is also the number") == same(levels)
    assert signals(saved(lines("{}", range(100, -1, -1)))) == same(range(100, -1, -1))
    assert signals(saved("100\n" + LONE), first_line=1) == same([100, *A])


@pytest.mark.parametrize("damage", ["oops", "NaN", "1.2.3", "0.500 0.250", '""', "OVER\nOVER"])
@pytest.mark.parametrize("line", [3, 50])
def test_a_damaged_row_is_no_metadata(saved, damage, line):
    rows = LONE.splitlines()
    rows[line - 1] = damage
    with pytest.raises(SymbwtError, match=f"line {line}[,:]"):
        read(saved("\n".join(rows)))


@pytest.mark.parametrize(
    "damage", ["0.000,", "0.000", "oops,0.500", "0.000,oops", "0.000,1,234.500"]
)
@pytest.mark.parametrize("line", [2, 4, 50])
def test_nor_is_one_below_names(saved, damage, line):
    rows = ["t,v", *TIMED.splitlines()]
    rows[line - 1] = damage
    with pytest.raises(SymbwtError, match=f"line {line}[,:]"):
        read(saved("\n".join(rows)))


def test_the_advice_on_the_first_line_leads_to_the_data(saved, cli):
    path = saved("0.001\n2.500\nVoltage\n" + LONE)
    with pytest.raises(SymbwtError, match="give --first-line 4"):
        read(path)
    assert signals(path, first_line=4) == signals(path, first_line=3) == same(A)
    assert signals(path, first_line=4, column="voltage") == same(A)
    assert cli("design", path, "--size", 2, "--first-line", 4).status == 0
    with pytest.raises(SymbwtError, match="lower --first-line"):
        read(path, first_line=200)


def test_a_first_line_far_down(saved):
    path = saved("1;2;3\n" * 50_000 + "t,v\n" + TIMED)
    assert signals(path, first_line=50_002, column="v") == same(A)


@pytest.mark.parametrize("options", [{}, {"column": "Force"}, {"column": 2}])
@pytest.mark.parametrize("row", ["{:.3f}\t{:.3f}", "\t{1:.3f}"])
def test_segments_are_signals(saved, options, row):
    path = saved(LABVIEW + "\n".join(SEGMENT + lines(row, TIME, values) for values in (A, B)))
    assert signals(path, **options) == same(A, B)
    assert [one.name for one in recordings(path)][1] == f"{path}, lines 121-220, column 'Force'"


def test_metadata_at_the_end_of_a_block_are_no_samples(saved, monkeypatch):
    path = saved("".join(SEGMENT + lines("{:.3f}\t{:.3f}", TIME, values) for values in (A, B)))
    for size in range(1330, 1400, 7):
        monkeypatch.setattr("symbwt.data.readers.text.lines._BLOCK_CHARACTERS", size)
        assert signals(path, column=2) == same(A, B)


def test_runs_under_numbered_titles_and_round_a_remark(saved):
    assert signals(saved("Trial 1\n" + LONE + "\nTrial 2\n" + lines("{}", B))) == same(A, B)
    assert signals(saved("100 0.01\n" + LONE + "100 0.01\n" + lines("{}", B))) == same(A, B)
    path = saved("t,v\n" + TIMED + "f,gain\n" + lines("{},{}", TIME, B))
    assert signals(path, "read as 2 runs") == same(A, B)
    assert signals(path, first_line=102, column="gain") == same(B)
    path = saved(TIMED + "-- paused --\n" + lines("{},{}", TIME, B))
    assert signals(path, "line 101: is taken for metadata, and the data are read as 2") == same(
        A, B
    )
    with pytest.warns(SymbwtWarning), pytest.raises(SymbwtError, match="another table"):
        read_matrix(path)


def test_a_chosen_column_is_read_whatever_the_others_hold(saved):
    rows = lines("{},{:.3f},{:.3f}", range(100), A, B).splitlines()
    rows[::10] = [row + ",0.004,0.91" for row in rows[::10]]
    rows[33], rows[55] = f"oops,{A[33]},", f"55,{A[55]},n/a"
    path = saved("\n".join(rows))
    assert signals(path, column=2) == same(A)
    with pytest.raises(SymbwtError, match=r"line 1: .* or choose with --column$"):
        read(path)


@pytest.mark.parametrize("end", [",", ""])
def test_also_where_they_begin_late(saved, end):
    rows = lines("{:g},{:g},{:g}", TIME, A, B).splitlines()
    rows[:5] = [row.rpartition(",")[0] + end for row in rows[:5]]
    assert signals(saved("Run 5\n" + "\n".join(rows)), column=2) == same(A)


def test_unless_they_may_have_moved_it(saved):
    path = saved(TIMED + "0.100,1,234.500\n")
    assert signals(path, "line 101: '0.100,1,234.500' has more cells", column=2) == same([*A, 1])
    path = saved(lines("{} {} {}", TIME, A, B) + "0.1 7.5\n0.2 1.5 2.5")
    assert signals(path, "line 101: '0.1 7.5' lacks a cell", column=2) == same([*A, 7.5, 1.5])


def test_a_number_counts_columns_though_a_channel_has_it_for_a_name(saved):
    path = saved("Time,1,2\n" + lines("{},{},{}", TIME, A, B))
    assert signals(path, "for the one named '1', give --column 2", column=1) == same(TIME)


def test_a_comma_and_a_blank_part_two_numbers(saved):
    assert signals(saved("5, -1.33\n3, 2.51\n2, 0.75\n")) == [[5, 3, 2], [-1.33, 2.51, 0.75]]
    assert signals(saved("5, 1\n3, 2\n2, 7\n")) == [[5, 3, 2], [1, 2, 7]]
    assert signals(saved("5,5, -1,25\n3,25, 2,5\n")) == [[5.5, 3.25], [-1.25, 2.5]]


def test_a_setting_that_looks_like_two_names(saved):
    values = (A + 50).round(3)
    path = saved("Einheit,µV\n" + lines("{:.3f}", values).replace(".", ","))
    assert signals(path, "--decimal point reads it otherwise") == same(values)
    tenths = values.round(1)
    path = saved("Rate,500\nEinheit,µV\n" + lines("{:.1f}", tenths).replace(".", ","))
    assert len(signals(path, "--decimal comma reads it otherwise")) == 2
    assert signals(path, decimal="comma") == same(tenths)
    months = np.arange(100) % 12 + 1
    path = saved("year,month\n" + lines("{},{:02}", 2000 + np.arange(100) // 12, months))
    assert signals(path, column="month") == same(months)
