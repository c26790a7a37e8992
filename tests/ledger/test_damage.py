"""A disk spoils the database's file, or a backup's."""

import json
import shutil
import sqlite3
from contextlib import closing
from random import Random

import pytest
from click.testing import CliRunner

from bitacora.cli.main import main
from bitacora.logbook.opening import DATABASE_FILE
from tests.commands import Commands
from tests.effort import EFFORT

PAGE = 4096


def attempt(folder, *words):
    return CliRunner().invoke(main, ["--data", *map(str, (folder, *words))], catch_exceptions=False)


def a_page_of_zeros(content, random):
    start = random.randrange(0, len(content), PAGE)
    content[start : start + PAGE] = bytes(PAGE)


def a_sector_of_noise(content, random):
    start = random.randrange(0, len(content), 512)
    content[start : start + 512] = random.randbytes(512)


def one_bit(content, random):
    while not content[at := random.randrange(len(content))]:
        pass
    content[at] ^= 1 << random.randrange(8)


def cut_short(content, random):
    del content[random.randrange(1, len(content)) :]


DAMAGES = [a_page_of_zeros, a_sector_of_noise, one_bit, cut_short]


def spoil(path, damage, random):
    damage(content := bytearray(path.read_bytes()), random)
    path.write_bytes(content)


def told(folder):
    return [attempt(folder, each, "--json") for each in ("entries", "findings")]


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_book_fails_verification_or_still_says_the_same(damage, full_folder, tmp_path):
    sound, random = [each.stdout for each in told(full_folder)], Random(damage.__name__)
    for number in range(2 * EFFORT):
        folder = shutil.copytree(full_folder, tmp_path / str(number))
        spoil(folder / DATABASE_FILE, damage, random)
        verified = attempt(folder, "verify", "--deep")
        if verified.exit_code == 0:
            assert [each.stdout for each in told(folder)] == sound
        else:
            assert verified.exit_code == 1, verified.output
            assert "FALLÓ" in verified.stdout
        if attempt(folder, "backup", folder / "copia").exit_code == 0:
            Commands(folder / "new")("restore", folder / "copia")


@pytest.mark.parametrize("words", ["verify", "entries", "checkpoint", "deadlines", "rebuild"])
@pytest.mark.parametrize("left", [0, 50, PAGE, 20 * PAGE])
def test_a_command_on_a_ruined_file_points_to_restore(words, left, full_folder, tmp_path):
    path = shutil.copytree(full_folder, tmp_path / "data") / DATABASE_FILE
    path.write_bytes(ruin := path.read_bytes()[:left] + b"?" * 100)
    result = attempt(path.parent, words)
    assert (result.exit_code, "bitacora restore" in result.output) == (1, True), result.output
    assert path.read_bytes() == ruin


@pytest.mark.parametrize(
    ("old", "new"),
    [(b"CREATE TABLE marks", b"CREATE \x8aABLE marks"), (b"\0\0\0\x04", b"\0\0\0\x44")],
    ids=["schema", "format"],
)
def test_a_file_that_sqlite_cannot_describe_points_to_restore(old, new, full_folder, tmp_path):
    path = shutil.copytree(full_folder, tmp_path / "data") / DATABASE_FILE
    content = path.read_bytes()
    path.write_bytes(content[:44] + content[44:].replace(old, new, 1))
    assert "bitacora restore" in Commands(path.parent)("entries", exits=1).stderr


def test_no_backup_is_called_good_that_restore_would_refuse(full_folder, tmp_path):
    path = shutil.copytree(full_folder, tmp_path / "data") / DATABASE_FILE
    with closing(sqlite3.connect(path)) as database:
        [(page,)] = database.execute("SELECT rootpage FROM sqlite_master WHERE name = 'marks'")
    with path.open("r+b") as file:
        file.seek((page - 1) * PAGE)
        file.write(bytes(PAGE))
    assert "dañado" in Commands(path.parent)("backup", tmp_path / "copia", exits=1).stderr
    assert not (tmp_path / "copia").exists()


def test_a_backup_whose_secret_is_spoiled_is_called_damaged(full_folder, tmp_path):
    Commands(shutil.copytree(full_folder, tmp_path / "data"))("backup", tmp_path / "copia")
    with closing(sqlite3.connect(tmp_path / "copia")) as database, database:
        database.execute("UPDATE backup_label SET value = 'x' || value WHERE key = 'secret'")
    assert "dañado" in Commands(tmp_path / "new")("restore", tmp_path / "copia", exits=1).stderr


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_backup_comes_back_whole_or_not_at_all(damage, full_folder, tmp_path):
    cli, random = Commands(shutil.copytree(full_folder, tmp_path / "data")), Random(damage.__name__)
    cli("backup", tmp_path / "sound")
    for number in range(EFFORT):
        spoil(backup := shutil.copy(tmp_path / "sound", tmp_path / "spoiled"), damage, random)
        restored = attempt(folder := tmp_path / str(number), "restore", backup)
        if restored.exit_code == 0:
            assert json.loads(told(folder)[0].stdout)[:-1] == cli.json("entries")
            Commands(folder)("verify", "--deep")
        else:
            assert "Todavía no hay una bitácora" in Commands(folder).refusal("entries")
