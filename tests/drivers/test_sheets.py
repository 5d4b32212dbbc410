import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from footfall_drivers.errors import DataError
from footfall_drivers.options import ReadOptions
from footfall_drivers.tables.sheets import read_arrivals, read_truth

ARRIVALS = "ch0,ch1,ch2\n,1.25,1.125\n2.0,,2.5\n3.001,3.002,\n"
SECONDS = [[np.nan, 1.25, 1.125], [2, np.nan, 2.5], [3.001, 3.002, np.nan]]
TRUTH = "step,t,x,y\nP1,1.5,0.25,3.0\nP2,2.0,1.125,0.5\n"
RESAVES = [
    lambda text: text,
    lambda text: text.replace(",", ";").replace(".", ","),
    lambda text: text.replace(",", "\t").replace("\n", "\r"),
    lambda text: "Küche, 2. Stock\n\n" + text.upper().replace("\n", "\r\n,,\r\n"),
    lambda text: text.replace(",", " , ").rstrip(),
    lambda text: '"' + text.replace(",", '","').replace(".", ",").replace("\n", '"\n"')[:-1],
    lambda text: "sep=;\n" + text.replace(",", ";").replace("\n", ";\n"),
]


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_bytes(text.encode(encoding))
        return tmp_path / "table.csv"

    return write


def arrivals(path, channels=(0, 1, 2)):
    return read_arrivals(path, list(channels), ReadOptions())[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("resave", RESAVES)
def test_resaved_tables_read_the_same(save, resave, encoding):
    np.testing.assert_array_equal(arrivals(save(resave(ARRIVALS), encoding)), SECONDS)
    truth = read_truth(save(resave(TRUTH), encoding), ReadOptions())
    assert truth.tolist() == [[1.5, 0.25, 3], [2, 1.125, 0.5]]


@pytest.mark.parametrize(
    "text",
    [
        "1.5,2.5,3.5\n",
        "a,b,c\n1.5,2.5,3.5\n",
        "ch2,ch0,ch1\n3.5,1.5,2.5\n",
        "ch0,ch1,ch2,checked by\n1.5,2.5,3.5,me\n",
        "ch0,ch1,ch2\n[ms],[ms],-\n1500,2500,3.5\n",
        ",0,1,2\n0,1.5,2.5,3.5\n",
        "t,ch0 (ms),ch1 (ms),ch2_ms\n9,1500,2500,3500\n",
    ],
)
def test_columns_go_by_their_headings_and_units(save, text):
    assert arrivals(save(text)).tolist() == [[1.5, 2.5, 3.5]]


def test_columns_that_count_from_one_get_a_warning(save):
    rows, warnings = read_arrivals(save("ch1,ch2,ch3\n1.5,2.5,3.5"), [0, 1, 2], ReadOptions())
    assert rows.tolist() == [[1.5, 2.5, 3.5]]
    assert "count from 1" in warnings[0]


def test_truth_in_centimetres_says_so(save):
    assert read_truth(save("Y_cm;X (cm);Time\n50;125;2\n"), ReadOptions()).tolist() == [
        [2, 1.25, 0.5]
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("ch0,ch1,ch2\n1,2,3.5\n#DIV/0!,2,3.5\n", "line 3: .*not a number"),
        ("ch0,ch1\n1.5,2.5\n", "too few columns"),
        ("ch0,ch1,ch2\n1.5,2.5,3.5\n1,5,2,5,3,5\n", "line 3: 6 values.*--delimiter"),
        ("ch0;ch1;ch2\n1,5;2,5;1.234\n", "line 2: .*--decimal"),
        ("ch0,ch1,ch2\nl.5,2.5,3.5\n1,2,3.5\n", "line 2: .*not a number"),
        ("ch0,ch1,ch2\noops,oops,3.5\n1,2,3.5\n", "line 2: .*not a number"),
    ],
)
def test_doubt_names_the_line(save, text, said):
    with pytest.raises(DataError, match=said):
        arrivals(save(text))


@settings(max_examples=500)
@given(
    st.sampled_from([ARRIVALS, TRUTH, ""]),
    st.integers(0, 50),
    st.text('01.,;\t "\n-e#txyµ\0', max_size=12),
)
def test_damaged_tables_give_numbers_or_a_message(save, text, at, junk):
    path = save(text[:at] + junk + text[at:])
    for reader in (arrivals, lambda path: read_truth(path, ReadOptions())):
        with contextlib.suppress(DataError):
            rows = reader(path)
            assert rows.shape[1] == 3
            assert not np.isinf(rows).any()
