"""The ways to apply DE to tours that came before the thesis, as its section 3.2 describes them."""
