import io

import openpyxl
import pytest

from analytic import InvalidInput
from validation.reading.printed.sheet import read_sheet


def flat(source, wanted=("Bias", "MSE"), sheet=None):
    """Each row as its labels, then its cells of numbers."""
    return [
        "|".join([*row.labels.values(), *(" ".join(one.text for one in cell) for cell in row.numbers.values())])
        for row in read_sheet(source, wanted, sheet).rows
    ]


SAME = [
    "n,R,Bias,MSE\n20,(0*9, 10),-0.510,0.30\n,(10, 0*9),0.4,0.2\n",
    'n,R,Bias,MSE\r\n20,"(0*9, 10)","-0,510",0.30\r\n",(10, 0*9),0.4,0.2',
    "n;R;bias;MSE;\n20;(0*9, 10);−0,510;0,30;\n;(10, 0*9);0,4;0,2;".encode("utf-16"),
    "Table 2: Bias, MSE\nn\tR\tBias\tMSE\n20\n\t(0*9, 10)\t-0.510\t0.30\n\t(10, 0*9)\t0.4\t0.2\nNote: 1,000 runs",
    "| n | R | **Bias** | MSE |\n|--|:-:|--|--|\n| 20 | (0*9, 10) | **-0.510** | 0.30 |\n| | (10, 0*9) | 0.4 | 0.2 |",
    r"""\begin{tabular}{cc|cc} \toprule
    n & R & $Bias$ & \textbf{MSE} \\ \midrule % a remark
    \multirow{2}{*}{20} & (0*9, 10) & $-0.510$
       & 0.30 \\ \cline{2-4}
    & (10, 0*9) & 0.4 & 0.2 \\[2pt] \bottomrule
    \end{tabular}""",
    "Its Bias and MSE\nn R Bias MSE\n-----\n20 (0*9, 10) − 0.510 0.30\nn R Bias MSE\n(10, 0*9) 0.4 0.2\nBy us",
    "n   Its scheme   Bias   MSE\n20\n    (0*9, 10)   -0.510   0.30\n    (10, 0*9)   0.4   0.2",
]


@pytest.mark.parametrize("source", SAME)
def test_layouts(source):
    assert flat(source) == ["20|(0*9, 10)|-0.510|0.30", "20|(10, 0*9)|0.4|0.2"]


def test_a_plain_file_has_no_notes_and_keeps_its_order():
    sheet = read_sheet(b'(n, m),,"a=1, b=2",Mean\n(30, 20),MLE,"1,234",0.5\n', ["mean", "a=1, b=2"])
    (row,) = sheet.rows
    assert (sheet.notes, sheet.thousands, row.line) == ((), True, 2)
    assert row.labels == {"(n, m)": "(30, 20)", "column 2": "MLE"}
    assert [(name, cell[0].value) for name, cell in row.numbers.items()] == [("a=1, b=2", 1234), ("mean", 0.5)]
    assert flat("n;Bias;MSE\n5;1,234;0,5") == ["5|1.234|0.5"]
    assert "decimal comma" in read_sheet("n;MSE\n5;1,234", ["MSE"]).notes[0]
    assert "minus sign" in read_sheet("n;Bias\n5;(0.5)\n6;0.4", ["Bias"]).notes[0]


@pytest.mark.parametrize(
    "header",
    [
        "n,MLE,,Bayes SEL,\n,Bias,MSE,Bias,MSE\n20,0.1,0.2,0.3,0.4",
        "\tMLE\t\tBayes SEL\nn\tBias\tMSE\tBias\tMSE\n20\t0.1\t0.2\t0.3\t0.4",
        r"n & \multicolumn{2}{c}{MLE} & \multicolumn{2}{c}{Bayes SEL}\\ & Bias & MSE & Bias & MSE\\ 20&0.1&0.2&0.3&0.4",
        "MLE Bayes SEL\nn Bias MSE Bias MSE\n20 0.1 0.2 0.3 0.4",
        "n y MLE MSE x Bayes SEL MSE\n20 0.1 0.2 0.3 0.4",
    ],
)
def test_headings_of_several_words(header):
    assert flat(header, ["MLE MSE", "Bayes SEL MSE"]) == ["20|0.1|0.3|0.2|0.4"]


@pytest.mark.parametrize(
    "source",
    [
        "n,m,Bias,MSE\n20,5,0.5,0.3\n,,(0.03),(0.02)\n,9,0.4,0.2\n,,(0.01),(0.04)",
        "n m Bias MSE\n20 5 0.5 0.3\n(0.03) (0.02)\n9 0.4 0.2\n(0.01) (0.04)",
        "n m Bias MSE\n20 5 0.5 (0.03) 0.3 (0.02)\n9 0.4 ± 0.01 0.2 [0.04]",
    ],
)
def test_brackets_belong_to_their_results(source):
    assert flat(source) == ["20|5|0.5 0.03|0.3 0.02", "20|9|0.4 0.01|0.2 0.04"]
    assert [row.rsplit("|")[-1] for row in flat(source, ["MSE"])] == ["0.3 0.02", "0.2 0.04"]


def test_brackets_as_labels_and_as_errors_between_spaces():
    source = "(n, m) R MSE\n(9, 2) (7, 0) 0.5\n(0.01)\nTable 3 (continued)\n(8, 2)\n(0, 6) 0.4"
    assert flat(source, ["MSE"]) == ["(9, 2)|(7, 0)|0.5 0.01", "(8, 2)|(0, 6)|0.4"]


def test_intervals_in_a_column_of_their_own():
    assert flat("n Mean CI\n20 0.5 (0.3, 0.7)", ["Mean", "CI"]) == ["20|0.5|0.3 0.7"]
    assert flat("R,CI\n(0,3),(0.3, 0.7)\n(3,0),(0.2, 0.8)", ["CI"]) == ["(0,3)|0.3 0.7", "(3,0)|0.2 0.8"]


@pytest.mark.parametrize("gap", [",", ";", "\t", " ", " & "])
def test_text_between_rows_labels_those_below(gap):
    lines = [
        "n_Bias_MSE",
        "theta = 2, a=1",
        "Prior I",
        "20_0.5_0.3",
        "Prior II",
        "20_0.4_0.2",
        "theta = 2.5",
        "30_0.1_–",
    ]
    source = "\n".join(lines).replace("_", gap)
    assert list(read_sheet(source, ["Bias", "MSE"]).rows[0].labels) == ["n", "theta", "a", "block"]
    assert flat(source) == ["20|2|1|Prior I|0.5|0.3", "20|2|1|Prior II|0.4|0.2", "30|2.5|1|Prior II|0.1|"]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("n,Bais,MSE\n20,0.5,0.3", "no column 'Bias'. Did you mean 'Bais'.*'n', 'Bais', 'MSE'"),
        ("n,Bias,MSE,Bias\n20,0.5,0.3,0.1", "stands twice"),
        ("n,Bias,MSE\n20,0,5,0,3", "Row 2 .* quotes, or semicolons"),
        ("n,Bias,MSE\nMLE,0,5,0,3\nB,1,2", "Row 2 .* quotes, or semicolons"),
        ("n,Bias,MSE\n", "no rows"),
        ("", "empty"),
        ("n,Bias,MSE\n20,0.5,0.3\nBayes,<0.001,<0.001", "Row 3, column 'Bias'"),
        ("n Bias MSE\n20 0.5 0.3\n30 0.4", "Row 3 .* which"),
        ("n Bias MSE\n0.5 0.3", "Row 2 .* which"),
        ("n\tBias\tMSE\n20\t0.5\t0.3\n0.4\t0.2", "Row 3 .* which"),
        ("n By Bias MSE\n20 MLE 0.5 0.3\nPrior I 0.4 0.2", "Row 3 .* which"),
        ("n Bias MSE\n20 0.5 0.3\nn CP AL\n20 0.9 1.2", "other headings"),
        ("By Bias MSE\nMLE 0.5 0.3\nBayes under the LINEX loss 0.4 0.2\nMLE 0.1 0.1", "Row 3 .* cells"),
        (b"\xef\xbb\xbfn\0", "not text"),
        (b"\xff\xfen", "save it as UTF-8"),
    ],
)
def test_refusals(source, cause):
    with pytest.raises(InvalidInput, match=cause):
        flat(source)


def test_centred_upper_headings_are_not_guessed_at():
    with pytest.raises(InvalidInput):
        flat(",,MLE,,,Bayes,\nn,Bias,MSE,CP,Bias,MSE,CP\n5,1,2,3,4,5,6", ["MLE Bias"])


def test_a_workbook_is_read_as_it_looks():
    book = openpyxl.Workbook()
    page = book.active
    for row in (["Results"], ["n", "MLE"], [None, "Bias", "CP"], [20, 0.5, 0.953], [None, 0.00125, 0.1]):
        page.append(row)
    for cells in ("A1:C1", "A2:A3", "B2:C2", "A4:A5"):
        page.merge_cells(cells)
    for cell, number_format in {"B4": "0.000", "C4": "0.0%", "B5": "0.0E+00"}.items():
        page[cell].number_format = number_format
    book.create_sheet("Other").append([1, 2])
    book.save(saved := io.BytesIO())
    assert flat(saved.getvalue(), ["MLE Bias", "MLE CP"], "sheet") == ["20|0.500|95.3", "20|1.3E-03|0.1"]
    with pytest.raises(InvalidInput, match="choose one with sheet = "):
        flat(saved.getvalue())


def test_a_bar_at_the_start_of_an_unframed_line_follows_a_blank_cell():
    rows = read_sheet("n | m | MSE\n10 | 5 | 0.5\n   | 8 | 0.3", ["MSE"]).rows
    assert [row.labels for row in rows] == [{"n": "10", "m": "5"}, {"n": "10", "m": "8"}]


def test_a_repeated_heading_goes_by_the_one_before_it():
    (row,) = read_sheet("n;MLE;MSE;Bayes;MSE\n10;1.1;0.5;1.0;0.3", ["Bayes MSE", "MLE MSE"]).rows
    assert {name: one[0].text for name, one in row.numbers.items()} == {"MLE MSE": "0.5", "Bayes MSE": "0.3"}
