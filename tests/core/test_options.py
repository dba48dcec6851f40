import math
import re

import pytest

from modeco import InputError
from modeco.core.options import Group, Number, Numbers, OneOf, Option, Switch, WholeNumber


@pytest.mark.parametrize(
    ("values", "accepted", "refused"),
    [
        (WholeNumber(1, 5), [1, 5], [0, 6, 2.0, True, "3"]),
        (WholeNumber(0), [0, 10**30], [-1]),
        (Number(0, 1), [0, 0.5, 1], [-1e-9, 1 + 1e-9, math.nan, True, "0.5"]),
        (Number(), [-1e300], [math.inf, 10**400]),
        (Numbers("costs", low=0), [[0, 2]], [[], [1, -1], [math.nan], "1"]),
        (OneOf(["one", "two"]), ["one", "two"], ["One", "", 1]),
        (Switch(), [True, False], [1, "yes"]),
    ],
)
def test_a_value_is_accepted_up_to_its_bounds_and_refused_by_name_beyond(values, accepted, refused):
    option = Option(values, None, "", Group.MAIN)
    assert [option.checked("an_option", value) for value in accepted] == accepted
    for value in refused:
        with pytest.raises(InputError, match=rf"^an option must be .+, not {re.escape(repr(value))}$"):
            option.checked("an_option", value)
