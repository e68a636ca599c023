from random import Random

import pytest

from bxsim.exchange.int_table import IntTable, load_table


@pytest.mark.parametrize("keys", [range(1, 12), range(-40, 400), range(1, 1 << 62, 1 << 55)])
def test_it_holds_what_a_dict_would(keys):
    chance, table, model = Random(1), IntTable(), {}
    keys = [each for each in keys if each]
    for _ in range(5000):
        key = chance.choice(keys)
        if key in model and chance.random() < 0.6:
            assert table.pop(key) == model.pop(key)
        else:
            model[key] = chance.choice([-1, 1]) * chance.randint(1, (1 << 63) - 1)
            table.put(key, model[key])
        other = chance.choice(keys)
        assert (len(table), table.get(other)) == (len(model), model.get(other, 0))
    for copy in (table, load_table(table.save()), load_table(model)):
        assert [(key, copy[key]) for key in copy.sorted_keys()] == sorted(model.items())


def test_a_missing_key_is_an_error_where_a_value_is_needed():
    table = load_table({1: 2})
    for ask in (table.pop, table.__getitem__):
        with pytest.raises(KeyError):
            ask(3)
    assert (table.get(3), table.get(0), len(table)) == (0, 0, 1)


def test_its_stored_form():
    assert load_table({3: -1, 2: 258}).save().hex(" ", 8).split() == [
        "0200000000000000", "0201000000000000", "0300000000000000", "ffffffffffffffff",
    ]  # fmt: skip
