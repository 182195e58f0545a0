"""Signals in text tables: the forms that read right, and the faults that are named."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from symbwt import SymbwtError, SymbwtWarning
from symbwt.data.readers.sources import read, recordings

FIRST, SECOND = [1.25, 1234.5, -0.75, 4.0], [-3.5, 2.125, 0.05, 1.5]
ROWS = "1.25,-3.5\n1234.5,2.125\n-0.75,0.05\n4,1.5\n"
TABLE = "left,right\n" + ROWS
GERMAN = TABLE.replace(",", ";").replace(".", ",")
LONE = "1.25\n1234.5\n-0.75\n4\n"


def prefixed(header, cells, rows=ROWS):
    return header + "".join(map("{}{}\n".format, cells, rows.splitlines()))


TWO_COLUMNS = {
    "plain": TABLE,
    "no header": ROWS,
    "no final newline": TABLE.rstrip(),
    "byte-order mark": ROWS.encode("utf-8-sig"),
    "utf-16": TABLE.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": TABLE.encode("utf-16-le"),
    "utf-16 big-endian": TABLE.encode("utf-16-be"),
    "utf-32": TABLE.encode("utf-32"),
    "cp1252": ("Höhe (µm),°C\n" + ROWS.replace("-", "–")).encode("cp1252"),
    "shift-jis": ("左,右\n" + ROWS).encode("shift_jis"),
    "crlf": TABLE.replace("\n", "\r\n"),
    "cr": TABLE.replace("\n", "\r"),
    "crcrlf": TABLE.replace("\n", "\r\r\n"),
    "ctrl-z": TABLE + "\x1a",
    "semicolons": TABLE.replace(",", ";"),
    "tabs": TABLE.replace(",", "\t"),
    "aligned": "  " + TABLE.replace(",", "    ").replace("\n", " \n  "),
    "tabs and spaces": "1.25 -3.5\n1234.5\t2.125\n-0.75 0.05\n4\t1.5\n",
    "comma and space": TABLE.replace(",", ", "),
    "markdown": "|a|b|\n|--|--|\n"
    + "".join(f"| {row} |\n" for row in ROWS.replace(",", " | ").splitlines()),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "decimal commas quoted": '"1,25","-3,5"\n"1234,5","2,125"\n"-0,75","0,05"\n4,"1,5"\n',
    "thousands commas": TABLE.replace("1234.5", '"1,234.5"'),
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands spaces": GERMAN.replace("1234", "1\u202f234"),
    "title": "Record 100, taken 2024-01-05\n\n" + TABLE,
    "title with numbers": "12 lead ECG\n" + ROWS.replace(",", " "),
    "metadata": "Device,X200\nSampling rate,360\nGain,2.5\n\n" + TABLE,
    "metadata and no header": "Sampling rate,360\n" + ROWS,
    "separator line": "sep=;\n" + GERMAN,
    "units": "left,right\nmV,-\n" + ROWS,
    "comments": "# 3 notes, 4\n% more\n" + TABLE.replace("2.125\n", "2.125  # peak\n// 7,8\n"),
    "code fence": f"```csv\n{TABLE}```\n",
    "blank rows": "\n" + TABLE.replace("2.125\n", "2.125\n\n  \n") + "\n,\n,\n",
    "trailing separators": TABLE.replace("\n", ",\n"),
    "trailing semicolons": ROWS.replace(",", " ").replace("\n", ";\n"),
    "empty column": TABLE.replace(",", ",,"),
    "quoted": '"' + TABLE.rstrip().replace(",", '","').replace("\n", '"\n"') + '"',
    "unicode minus": TABLE.replace("-", "−"),
    "exponents": "+125e-2,-.35E1\n1.2345D+03,2.125\n-0.75,5e-2\n4.,1.5\n",
    "time": prefixed("Time (s),a,b\n", ["0,", "0.1,", "0.25,", "0.3,"]),
    "falling time": prefixed("timestamp,a,b\n", ["9,", "8,", "6,", "5,"]),
    "index without header": prefixed("", ["1,", "2,", "3,", "4,"]),
    "pandas": prefixed(",0,1\n", ["0,", "1,", "2,", "3,"]),
    "savetxt header": prefixed("# t a b\n", ["0 ", "2 ", "4 ", "6 "], ROWS.replace(",", " ")),
    "names with blanks": prefixed(
        "Time (s)  Lead I  Lead II\n", ["0 ", "2 ", "4 ", "6 "], ROWS.replace(",", " ")
    ),
    "dates": prefixed("rate,360,1\nwhen,a,b\n", [f"2024-01-0{n} 12:00:00," for n in range(1, 5)]),
    "labels": prefixed("", ["probe 1\t"] * 4, ROWS.replace(",", "\t")),
    "labels commented": prefixed("", ["a,", "b,", "#c,7,8\nc,", '"d, e",']),
    "labels of two lines": prefixed('"who,\nwhere",a,b\n', ['"a\n7,8",', "b,", "c,", '"d\n",']),
    "curly quotes": TABLE.replace("1.25", "“1.25”"),
    "labels in shift-jis": prefixed("", ["東京,"] * 4).encode("shift_jis"),
    "brackets": "x = [" + ROWS.replace("\n", ";\n") + "];",
}


@pytest.mark.parametrize("form", TWO_COLUMNS)
def test_two_columns(saved, form):
    assert_array_equal(read(saved(TWO_COLUMNS[form])), [FIRST, SECOND])


ONE_SIGNAL = {
    "column": LONE,
    "header": "Lead II\n" + LONE,
    "title with a number": "ECG\nRecord 100\n" + LONE,
    "date above": "2024-01-05\n" + LONE,
    "an electrode": "P3\n" + LONE,
    "not a bitmap": "BMI of the patients\n" + LONE,
    "decimal commas": LONE.replace(".", ","),
    "decimal commas under a unit": "Voltage, mV\n" + LONE.replace(".", ","),
    "row": LONE.replace("\n", ","),
    "row with decimal commas": LONE.replace(".", ",").replace("\n", " "),
    "list": "[1.25, 1234.5, -0.75, 4]",
    "trailing commas": LONE.replace("\n", ",\n"),
}


@pytest.mark.parametrize("form", ONE_SIGNAL)
def test_one_signal(saved, form):
    assert read(saved(ONE_SIGNAL[form])).tolist() == FIRST


@pytest.mark.parametrize(
    "cell", ["", "NaN", "inf", "n/a", "#N/A", "#DIV/0!", "oops", "1.2.3", "1e999"]
)
@pytest.mark.parametrize("line", [2, 3])
@pytest.mark.parametrize("position", [0, 1])
def test_a_gap_is_reported_with_its_line(saved, cell, line, position):
    rows = [row.split(",") for row in TABLE.splitlines()]
    rows[line - 1][position] = cell
    path = saved("\n".join(map(",".join, rows)))
    with pytest.raises(SymbwtError, match=f"data.csv, line {line}, column '{rows[0][position]}'"):
        read(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("NaN\n" + LONE, "line 1, column 1: 'NaN'"),
        ("v\n#N/A\n" + LONE, "line 2, column 'v'"),
        ('v\n""\n' + LONE, "line 2, column 'v'"),
        ('1\n""\n' + LONE, "line 2, column 1"),
        (",2\n" + ROWS, "line 1, column 1"),
        ("7\n" + ROWS, "line 1, column 2"),
        ("1\t2\t3\n4\t\t6\n7\t8\t0\n", "line 2, column 2"),
        ("1 2 3\n4 6\n7 8 0\n", "line 2: '4 6' has 2 cells"),
        ("1.5,,2.5,3.5", "line 1, column 2"),
        ("1.5,oops,2.5,3.5", "line 1, column 2"),
        (TABLE.replace("1234.5", "1,234.5"), "line 3: .* has 3 cells"),
        ("day,v,note\n2024-01-01,NaN,a\n2024-01-02,1.5,b\n2024-01-03,2.5,c", "line 2, column 'v'"),
        ("day,v\n2024-01-01,\n2024-01-02,1.5\n2024-01-03,2.5\n", "line 2, column 'v'"),
        ("who,v\nann,\nbob,1.5\ncy,2.5\n", "line 2, column 'v'"),
        ("day,v\n2024-01-01,1\n2024-01-02,1.5\n2024-01-03,2\nTotal,4.5", "line 5: 'Total'"),
        ("time,value\n0,\n1,\n2,\n", "only the time column"),
        (TABLE + "up,down\n" + ROWS, "line 6, column 'left'"),
        (GERMAN.replace("0,05", "0.05"), "line 4, .* --decimal"),
        ("12,5\n13,25\n11,75\n", "line 1: '12,5' may be one number or two.* --decimal"),
        ("1,234\t5,678\n2,345\t987\n", "line 1: the mark in '1,234' .* --decimal"),
        ("1.234;5.678\n2.345;987\n", "the mark in '1.234' .* --decimal"),
        ("left,right\n", "holds no plain numbers"),
        ("1+2j\n3+4j\n", "holds no plain numbers"),
        ("", "empty"),
        (bytes(range(256)), "binary"),
        (TABLE.encode("utf-16")[:-1], "not valid utf-16"),
        (b"PK\x03\x04" + bytes(26) + b"data.csv\0", "unpack it"),
    ],
)
def test_refusals_name_the_cause(saved, content, message):
    with pytest.raises(SymbwtError, match=message):
        read(saved(content))


def test_decimal_settles_an_open_comma(saved):
    path = saved("12,5\n13,25\n11,75\n")
    assert_array_equal(read(path, decimal="comma"), [12.5, 13.25, 11.75])
    assert_array_equal(read(path, decimal="point"), [[12, 13, 11], [5, 25, 75]])
    path = saved("1,234\t5,678\n2,345\t987\n")
    assert_array_equal(read(path, decimal="point"), [[1234, 2345], [5678, 987]])


def test_a_header_or_an_index_settles_an_open_comma(saved):
    assert_array_equal(read(saved("a,b\n12,5\n14,25\n11,75\n")), [[12, 14, 11], [5, 25, 75]])
    assert_array_equal(read(saved("a\n12,5\n14,25\n11,75\n")), [12.5, 14.25, 11.75])
    values = [n * n % 17 for n in range(20)]
    assert_array_equal(read(saved("".join(f"{n},{v}\n" for n, v in enumerate(values)))), values)


@pytest.mark.parametrize(
    ("content", "message", "expected"),
    [
        (LONE.replace("4\n", "\n4\n"), "line 4: skipped as blank", [FIRST]),
        (ROWS.replace("4,1", ",\n4,1"), "line 4: skipped as blank", [FIRST, SECOND]),
        (TABLE + "7,\n8\n", "line 6: column 'right' is empty", [[*FIRST, 7, 8], SECOND]),
        (ROWS.replace("\n", " mV\n"), "left out column 2", [FIRST]),
        ("mV\nabout 0.5\n" + LONE, "line 2: 'about 0.5' is taken for a heading", [FIRST]),
        ("1 000,5\n2 000,25\n1 500,75\n", "line 1: .* sets off thousands", None),
        ("t,v\n0,5,7,25\n0,6,3,5\n0,2,4,75\n", "2 names stand above 4", None),
    ],
)
def test_what_is_skipped_is_said(saved, content, message, expected):
    with pytest.warns(SymbwtWarning, match=message):
        signals = [recording[:].tolist() for recording in recordings(saved(content))]
    assert expected in (None, signals)


def test_columns_are_named_and_can_be_chosen(saved):
    path = saved(prefixed("'time','I (mV)','II'\ns,mV,mV\n", ["0,", "1,", "2,", "3,"]))
    names = [recording.name for recording in recordings(path)]
    assert names == [f"{path}, column 'I (mV)'", f"{path}, column 'II'"]
    assert_array_equal(read(path, column="time"), [0, 1, 2, 3])
    assert_array_equal(read(path, column=["ii", "I"]), [SECOND, FIRST])
    assert_array_equal(read(path, column=2), read(path, column="2"))
    with pytest.raises(SymbwtError, match=r"no column 'V5'.* 1 to 3, or one of 'time'"):
        read(path, column="V5")
    with pytest.raises(SymbwtError, match="columns 2, 3 match"):
        read(path, column="mV")


def test_a_gap_in_another_column_does_not_matter(saved):
    assert_array_equal(read(saved(TABLE.replace("2.125", "")), column="left"), FIRST)


def test_encoding_gives_names_in_other_code_pages(saved):
    path = saved(("левый,правый\n" + ROWS).encode("cp1251"))
    assert_array_equal(read(path, encoding="cp1251", column="правый"), SECOND)


def test_time_is_recognised_by_its_values(tmp_path, rng):
    path, signal = tmp_path / "log.txt", rng.normal(size=500).round(3)
    for clock in (np.arange(500) / 360, 1.7e9 + np.arange(500) + rng.uniform(0, 0.5, 500)):
        np.savetxt(path, np.c_[signal, clock], "%.3f")
        assert_array_equal(read(path), signal)
    np.savetxt(path, np.c_[np.arange(500) ** 2, signal], "%.3f")
    with pytest.warns(SymbwtWarning, match="column 1 never falls"):
        assert_array_equal(read(path), signal)


def test_a_ramp_is_still_a_signal(saved):
    ramp = list(range(0, 40, 2))
    assert_array_equal(read(saved("".join(f"{v}\n" for v in ramp))), ramp)
    assert_array_equal(read(saved("t,v\n" + "".join(f"{v / 4},{v}\n" for v in ramp))), ramp)


def test_layout(tmp_path, rng):
    path, matrix = tmp_path / "grid.csv", rng.normal(size=(9, 40))
    np.savetxt(path, matrix, delimiter=",")
    with pytest.warns(SymbwtWarning, match="40 signals of 9 samples"):
        assert len(read(path)) == 40
    assert_array_equal(read(path, layout="image"), matrix)
    assert_array_equal(read(path, layout="rows", column=3), matrix[2])


@pytest.fixture
def long_rows(rng):
    values = rng.normal(size=30_000).round(4)
    return values, [f"{n};{value};ok;\n".replace(".", ",") for n, value in enumerate(values)]


def test_a_long_file_is_read_across_blocks(saved, long_rows):
    values, rows = long_rows
    rows[20_000] += "# paused\n"
    assert_array_equal(read(saved("".join(rows))), values)


@pytest.mark.parametrize("late", [0.5, 1e30])
def test_whole_numbers_may_give_way_to_others(saved, late):
    assert read(saved("3\n-7\n" * 1000 + f"{late}\n")).tolist() == [3, -7] * 1000 + [late]


@pytest.mark.parametrize("row", ["7;;ok;\n", "7;nan;ok;\n", "7;1.5;ok;\n", "7;1;ok;5\n"])
def test_a_late_fault_has_its_line(saved, long_rows, row):
    _, rows = long_rows
    rows[29_000] = row
    with pytest.raises(SymbwtError, match="line 29001"):
        read(saved("".join(rows)))


def test_a_column_that_starts_late_is_a_gap(saved):
    with pytest.raises(SymbwtError, match="line 2, column 'b'"):
        read(saved("a,b\n" + "1.5,\n" * 2000 + "1.5,2.5\n"))


def test_a_long_preamble(saved):
    notes = "".join(f"setting {n}: on\n" for n in range(300))
    assert_array_equal(read(saved(notes + TABLE)), [FIRST, SECOND])
    assert_array_equal(read(saved(notes + "v\n" + LONE)), FIRST)


@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=9),
    form=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    newline=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_every_float_survives(tmp_path_factory, values, form, newline, encoding):
    separator, mark = form
    rows = ["a~b", "0.5~0.25", *(f"{value!r}~{-value!r}" for value in values)]
    path = tmp_path_factory.getbasetemp() / "floats.csv"
    path.write_bytes(newline.join(rows).replace(".", mark).replace("~", separator).encode(encoding))
    assert read(path, column="a").tolist() == [0.5, *values]
