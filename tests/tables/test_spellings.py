"""Numbers, codes and levels come from a file as they were written."""

import json
import warnings
from pathlib import Path

import pandas as pd
import pytest

import dagsim
from dagsim.core.errors import InputError
from dagsim.files.tables.reading import TableOptions, read_table

CASES = Path(__file__).parents[1] / "cases"


def test_a_late_thousands_mark_is_judged_like_an_early_one():
    path = CASES / "files" / "thousands.csv"
    with warnings.catch_warnings(action="ignore"):
        with pytest.raises(InputError, match="decimal mark or a thousands separator"):
            read_table(path, TableOptions())
        assert read_table(path, TableOptions(decimal=",")).iloc[:, 0].is_monotonic_increasing


def test_a_stata_label_in_latin_1_is_read_as_pandas_reads_it():
    path = CASES / "files" / "latin1_label.dta"
    with warnings.catch_warnings(action="ignore"):
        expected = pd.read_stata(path)["g"]
    table = read_table(path, TableOptions())
    assert table["g"].map(table.attrs["labels"]["g"]).tolist() == expected.tolist()


def asked(cli, name, *flags, code=0):
    (path,) = CASES.glob(f"*/{name}.csv")
    pair = () if "--cause" in flags else ("--cause", "x")
    return cli("effect", path, *pair, "--outcome", "y", "--randomised", *flags, code=code)


def numbers(cli, name, *flags):
    return json.loads(asked(cli, name, "--json", *flags).stdout)


def test_long_codes_stay_apart(cli):
    found = numbers(cli, "long-codes", "--category", "x", "--from", 20240101, "--to", 20240601)
    assert found["low"] < 5 < found["high"] and "20240601 against 20240101" in found["summary"][0]


def test_codes_too_long_for_a_float_stay_apart():
    table = pd.DataFrame({"x": [10**17, 10**17 + 1] * 20, "y": [0, 5, 1, 6] * 10})
    found = dagsim.effect(table, "x", "y", randomised=True, category="x")
    assert found.estimate == pytest.approx(5) and str(10**17 + 1) in found.summary[0]


@pytest.mark.parametrize("flag", ["--condition", "--cluster"])
def test_codes_that_are_equal_as_numbers_stay_apart(cli, flag):
    assert "24 clusters" in asked(cli, "site-codes", flag, "site").stdout


def test_codes_keep_their_zeros_and_their_numeric_order(tmp_path):
    (tmp_path / "t.csv").write_text("site,y\n" + "010,1.5\n9,2.5\n9.0,1\n007,3\n" * 3)
    site = read_table(tmp_path / "t.csv", TableOptions(codes=["site"]))["site"]
    assert list(site.cat.categories) == ["007", "9", "010"]


def test_doses_in_one_unit_are_sorted_and_in_two_must_be(cli):
    found = numbers(cli, "doses", "--ordered", "x")
    assert found["low"] < 1 < found["high"] and "(0.25 mg < 0.5 mg < 1 mg" in found["summary"][0]
    refusal = asked(cli, "doses", "--cause", "other", "--ordered", "other", code=2).stderr
    assert "no order of their own" in refusal


def test_na_can_be_kept_as_a_level(cli):
    assert "--not-missing NA" in asked(cli, "region-na").stderr
    kept = asked(cli, "region-na", "--category", "x", "--not-missing", "NA")
    assert "From 300 rows" in kept.stdout and "NA against" in kept.stdout
    assert "--not-missing" not in kept.stderr


def test_na_that_numbers_share_is_missing_without_a_word(tmp_path):
    (tmp_path / "t.csv").write_text("sex,y\n" + "MALE,1.5\nNA,2.5\nFEM,NA\n" * 3)
    with warnings.catch_warnings(action="error"):
        assert read_table(tmp_path / "t.csv", TableOptions(codes=["sex"]))["sex"].isna().sum() == 3


@pytest.mark.parametrize("ends", [("FALSE", "TRUE"), ("false", "true")])
def test_truths_keep_their_spelling(cli, ends):
    said = asked(cli, "spellings", "--from", ends[0], "--to", ends[1]).stdout
    assert "TRUE against FALSE" in said


@pytest.mark.parametrize("quote", ["", '"'])
def test_an_order_can_name_levels_with_commas(cli, quote):
    levels = sorted(pd.read_csv(CASES / "files" / "spellings.csv")["income"].unique())
    order = ",".join(f"{quote}{level}{quote}" for level in levels)
    said = asked(cli, "spellings", "--cause", "income", "--ordered", f"income={order}").stdout
    assert " < ".join(levels) in said
