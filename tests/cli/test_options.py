import re

import option_tables
from support import modeco_command


def test_the_help_opens_with_the_five_main_flags():
    main = modeco_command("solve", "--help").output.split("Main options:\n")[1].split("\n\n")[0]
    assert re.findall(r"^  (\S+)", main, re.M) == ["--out", "--algorithm", "--seed", "--time-limit", "--jobs"]


def test_the_tables_in_the_manual_are_those_of_the_declarations():
    assert option_tables.PAGE.read_text() == option_tables.updated_page(), "run scripts/option_tables.py"
