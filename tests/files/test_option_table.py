"""The table of a choice's options, as people save it."""

import pytest

from moeadx._cli import problem_file

PLAIN = 'solvent,polarity,boils\nwater,10.2,100\n"1,4-dioxane",4.8,101.5\néther,2.8,34.6\n'
GERMAN = "solvent;polarity;boils\r\nwater;10,2;100\r\n1,4-dioxane;4,8;101,5\r\néther;2,8;34,6\r\n"
SAVED = {
    "plain": PLAIN.encode(),
    "no last line break": PLAIN.rstrip().encode("utf-8-sig"),
    "decimal commas": GERMAN.encode("utf-8"),
    "unicode text": GERMAN.replace(";", "\t").encode("utf-16"),
    "a title and empty rows": f"Solvents, by polarity\n\n{PLAIN},,\n".encode(),
    "pandas": PLAIN.removeprefix("solvent").encode(),
}


def read(folder, content, entry='{ table = "solvents.csv" }'):
    (folder / "solvents.csv").write_bytes(content)
    (folder / "p.toml").write_text(f'[variables]\ns = {entry}\n[objectives]\ny = "max"\n')
    return problem_file.read(folder / "p.toml").keywords["bounds"]["s"].to_record()


@pytest.mark.parametrize("way", SAVED)
def test_it_reads_the_same_however_it_was_saved(way, tmp_path):
    assert read(tmp_path, SAVED[way]) == {
        "options": ["water", "1,4-dioxane", "éther"],
        "descriptors": [[10.2, 100], [4.8, 101.5], [2.8, 34.6]],
    }


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_make_no_difference(encoding, newline, tmp_path):
    saved = PLAIN.replace("\n", newline).encode(encoding)
    assert read(tmp_path, saved) == read(tmp_path, PLAIN.encode())


def test_a_column_of_notes_is_left_out(tmp_path):
    with pytest.warns(UserWarning, match="no numbers under.*smell"):
        found = read(tmp_path, b"name,smell,boils\nwater,none,100\nether,sweet,35\n")
    assert found["descriptors"] == [[100], [35]]


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "it is empty"),
        ("name\nwater\nether\n", "at least one number"),
        ("name,a\nwater,1\nwater,2\n", "line 3: .*a name of its own, got 'water'"),
        ("name,a,b\nwater,1,2\nether,,2\n", "line 3: a must be a finite number"),
        ("name,a\nwater,1\nether,high\n", "line 3: a must be a number.*'high'"),
        ("water,1,7\nether,2,5\noil,3,4\n", "line 1: .*numbers for a header"),
        ("name,a,a\nwater,1,2\n", "columns 2 and 3"),
    ],
)
def test_a_mistake_names_its_place(text, message, tmp_path):
    with pytest.raises(ValueError, match=f"variables.s: the table .*solvents.csv.*{message}"):
        read(tmp_path, text.encode())


def test_the_other_keys_of_a_choice(tmp_path):
    entry = '{ choices = ["S", "M", "L"], ordered = true, size = 2 }'
    assert read(tmp_path, b"", entry) == {"options": ["S", "M", "L"], "ordered": True, "size": 2}
    with pytest.raises(ValueError, match=r"other\.csv does not exist"):
        read(tmp_path, b"", '{ table = "other.csv" }')


def test_rows_of_units_and_totals_are_no_options(tmp_path):
    with pytest.warns(UserWarning, match="no data|no option"):
        found = read(tmp_path, b",name,boils\n,,K\n,water,373\n,ether,308\n,Total,681\n")
    assert found == {"options": ["water", "ether"], "descriptors": [[373], [308]]}
