"""What Python's callers may pass in place of an array."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pytest
from scipy.sparse import csr_array

import dagsim
from dagsim.core.errors import InputError

PATH = Path(__file__).parents[1] / "cases" / "tables" / "open-directions.csv"
FRAME = pd.read_csv(PATH)


@pytest.mark.parametrize("data", [PATH, str(PATH), FRAME.to_dict("list"), pa.table(FRAME)])
def test_other_tables_keep_their_names(data):
    assert dagsim.learn(data).weights == pytest.approx(dagsim.learn(FRAME).weights)


def test_a_sparse_matrix_and_a_stranger():
    assert dagsim.learn(csr_array(FRAME.values)) == dagsim.learn(FRAME.values)
    with pytest.raises(InputError, match="set"):
        dagsim.learn({1, 2})


def test_knowledge_from_a_file(tmp_path):
    (tmp_path / "k.yaml").write_text("tiers: [c, b, a]")
    assert dagsim.learn(FRAME, knowledge=str(tmp_path / "k.yaml")).edges == [("b", "a"), ("c", "b")]
