import numpy as np
import pandas as pd
import pytest

from dagsim.core.errors import DagsimWarning, InputError
from dagsim.files.tables import binary, parsing, reading
from dagsim.files.tables.reading import TableOptions, read_table

pytestmark = pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")
FRAME = pd.DataFrame(
    (np.random.default_rng(0).normal(size=(150, 3)) * [1, 1, 4000]).round(3),
    columns=["größe", "a b", "c"],
)
CLEAN = FRAME.to_csv(index=False)
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = FRAME.to_csv(index=False, sep=";", decimal=",")
GROUPED = FRAME.map("{:,.3f}".format)

SAVINGS = {
    "tabs": FRAME.to_csv(index=False, sep="\t"),
    "spaces": FRAME.to_csv(index=False, sep=" ").replace(" -", "   -"),
    "semicolons": GERMAN,
    "declared": "sep=;\n" + GERMAN,
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "thousands": GROUPED.to_csv(index=False),
    "german thousands": GROUPED.to_csv(index=False, sep=";").translate(str.maketrans(",.", ".,")),
    "minus signs": CLEAN.replace("-", "−"),
    "padded": CLEAN.replace(",", " , "),
    "title": "Survey of 2024, final\n\n" + CLEAN,
    "padded title": "Survey,,\n,,\n" + CLEAN,
    "units": f"{HEADER}\n(m),(s),(kg)\n{BODY}",
    "bare units": f"{HEADER}\nm,-,kg\n{BODY}",
    "distinct units": f"{HEADER}\nm,s,kg\n{BODY}",
    "full-width digits": CLEAN.replace("1", "１"),
    "stray byte": b"Survey \xa9\n" + "größe\n".encode() + CLEAN.encode(),
    "empty rows": CLEAN.replace("\n", "\n\n", 5).replace("\n", "\n,,\n", 2) + "\n\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "footer": CLEAN + "Source: the lab\n",
    "pandas index": FRAME.to_csv(),
    "shuffled index": FRAME.set_axis(range(300, 0, -2)).to_csv(),
    "index saved twice": FRAME.reset_index(names="Unnamed: 0").to_csv(),
    "R's write.table": FRAME.to_csv(sep=" ", index_label=False, quoting=2),
    "savetxt": "# " + CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
}


@pytest.fixture(params=["small", "large"])
def read(tmp_path, request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(parsing, "LARGE_BYTES", 0)

    def save_and_read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, TableOptions(**options))

    return save_and_read


def assert_same(found, names=tuple(FRAME)):
    assert tuple(found) == tuple(names)
    assert found.to_numpy() == pytest.approx(FRAME.to_numpy(), rel=1e-14)


@pytest.mark.parametrize("name", SAVINGS)
def test_however_it_was_saved(read, name):
    assert_same(read(SAVINGS[name]))


def test_headers_that_are_absent_or_numbers(read):
    for content in (BODY, "A title\n" + BODY, GERMAN.split("\n", 1)[1], FRAME.to_csv(header=False)):
        assert_same(read(content), ["x0", "x1", "x2"])
    for index in (True, False):
        assert_same(read(FRAME.set_axis([0, 1, 2], axis=1).to_csv(index=index)), "012")
    assert_same(read("1.5,2.5,3\n" + BODY, header=True), ["1.5", "2.5", "3"])


def test_workbooks_and_arrays(tmp_path):
    with pd.ExcelWriter(tmp_path / "d.xlsx") as book:
        pd.DataFrame([["notes"]]).to_excel(book, sheet_name="about")
        FRAME.rename(columns={"c": "=1+1"}).to_excel(
            book, sheet_name="data", startrow=2, startcol=1
        )
    with pytest.warns(DagsimWarning, match="read the sheet 'data'"):
        assert_same(read_table(tmp_path / "d.xlsx", TableOptions()), ["größe", "a b", "=1+1"])
    np.save(tmp_path / "d.npy", FRAME.to_numpy())
    assert_same(read_table(tmp_path / "d.npy", TableOptions()), ["x0", "x1", "x2"])
    np.save(tmp_path / "d.npy", np.array([[{}]]))
    with pytest.raises(InputError, match=r"not an \.npy array of numbers"):
        read_table(tmp_path / "d.npy", TableOptions())


def test_a_guessed_code_page_is_announced_and_can_be_given(read):
    content = CLEAN.replace("größe", "температура").encode("cp1251")
    with pytest.warns(DagsimWarning, match="not UTF-8"):
        read(content)
    assert next(iter(read(content, encoding="cp1251"))) == "температура"


@pytest.mark.parametrize("mark", ["", "NA", "?", "*"])
@pytest.mark.parametrize("row", [0, 120])
def test_missing_cells(read, mark, row):
    lines = BODY.splitlines()
    lines.insert(row, f"1.5,{mark},2")
    content = "\n".join([HEADER, *lines])
    assert read(content)["a b"].isna().loc[lambda is_missing: is_missing].index.tolist() == [
        row + 2
    ]
    assert_same(read(content, drop_missing=True))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FRAME.assign(fee=FRAME.index.map("${}".format)).to_csv(index=False), r"'\$0' on line 2"),
        (CLEAN + "1,2x,3\n", "'2x' on line 152"),
        (f"{HEADER}\n1,2x,3\n{BODY}", "'2x' on line 2"),
        (f"{HEADER}\n#DIV/0!,2,3\n{BODY}", "'#DIV/0!' on line 2"),
        (f"{HEADER}\n(1.5),(2.5),3\n{BODY}", r"'\(1.5\)' on line 2"),
        (CLEAN + "1,10²,3\n", "'10²'"),
        (CLEAN + "1,2,3,4,5\n", "line 152 has too many cells"),
        (f"{HEADER}\n1,2,3,4\n{BODY}", "column 4 has no name"),
        (CLEAN.replace("größe", "c"), "'c' is repeated"),
        (CLEAN.replace("größe", ""), "column 1 has no name"),
        ("a b c d e\n" + BODY.replace(",", " "), "5 names"),
        ("a;b\n1.234;5.678\n2.345;6.789\n", "--decimal"),
        (",".join(["1.5"] * 6000), "limit"),
        (HEADER, "no rows"),
        ("", "no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
    ],
    ids=range(16),
)
def test_nothing_is_misread_in_silence(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_drop(read):
    assert_same(read(FRAME.assign(city="Rome").to_csv(index=False), drop=["city"]))
    with pytest.raises(InputError, match="did you mean 'größe'"):
        read(CLEAN, drop=["große"])


def test_size_limit(read, monkeypatch):
    for module in (binary, reading):
        monkeypatch.setattr(module, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="size limit"):
        read(CLEAN)
