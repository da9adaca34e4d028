from pathlib import Path

import pytest

from nwfsp_bench import DataError
from nwfsp_bench.formats.atomic import new_file, new_folder, write_file


def test_a_file_is_replaced_only_when_asked_and_only_whole():
    write_file(path := Path("plan.csv"), "old")
    with pytest.raises(DataError, match="--force"):
        write_file(path, "new")
    with pytest.raises(OSError, match="full"), new_file(path, force=True) as temporary:
        temporary.write_text("half")
        raise OSError("full")
    assert [(file, file.read_text()) for file in Path().iterdir()] == [(path, "old")]


def test_forcing_a_folder_keeps_the_users_other_files():
    write_file(Path("set/notes.txt"), "mine")
    with pytest.raises(DataError, match="not empty"), new_folder(Path("set")):
        pass
    with new_folder(Path("set"), force=True) as folder:
        (folder / "new.txt").write_text("ours")
    assert sorted(file.name for file in Path("set").iterdir()) == ["new.txt", "notes.txt"]
