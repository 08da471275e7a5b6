from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_examples_are_copied_and_edits_are_kept(cli):
    assert "kept" not in cli("examples").stdout
    for name in ("examples/tutorial.yaml", "configs/stress.yaml"):
        assert Path(name).read_bytes() == (ROOT / name).read_bytes()
    Path("examples/my_method.py").write_text("mine")
    Path("examples/tutorial.yaml").unlink()
    assert "examples: wrote 1 files; kept" in cli("examples").stdout
    assert Path("examples/my_method.py").read_text() == "mine"


def test_a_file_in_the_way_is_named(cli):
    Path("examples").write_text("mine")
    assert "Error: examples: " in cli("examples", code=2).stderr


def test_each_config_is_listed_once_under_its_purpose(cli):
    groups = [part.splitlines() for part in cli("list").stdout.split("\n\n")[:5]]
    names = [[line.split()[0] for line in lines[1:]] for lines in groups]
    assert names[0][0] == "main" and "chain" in names[1] and names[2][0] == "stress"
    listed = sorted(name for own in names for name in own)
    assert listed == sorted(path.stem for path in (ROOT / "configs").glob("*.yaml"))
