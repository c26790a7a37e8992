"""Reading entries back, by lists of any length."""

import pytest

from bitacora.logbook.roles import THE_CONSOLE


@pytest.fixture
def long_book(book):
    with book.logbook.writing() as writer:
        while writer.log.size < 40:
            writer.append("note", THE_CONSOLE, {"notes": f"Nota {writer.log.size + 1}"})
    return book


def test_each_entry_asked_for_comes_once_and_no_other(long_book):
    with long_book.logbook.reading() as reader:
        every = list(reader.log.scan())
        for count in range(len(every) + 1):
            wanted = every[len(every) - count :]
            assert reader.log.entries([each.folio for each in wanted]) == {
                each.folio: each for each in wanted
            }
            assert reader.log.entries_with_ids([each.id for each in wanted]) == {
                each.id: each for each in wanted
            }


def test_a_list_longer_than_one_query_takes_is_read_whole(long_book):
    with long_book.logbook.reading() as reader:
        assert sorted(reader.log.entries([*range(5000, 0, -1), 2**40])) == list(range(1, 41))
