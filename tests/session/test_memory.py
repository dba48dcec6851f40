import pytest

from bench.memory import asked_and_peak
from support import write_cities


@pytest.mark.scoop
def test_a_job_asks_for_more_memory_than_its_run_takes_but_not_much_more():
    """The costs take 137 MB, so the estimate for a small problem would not do."""
    cities = [write_cities(f"{seed}.tsp", 3000, seed) for seed in (1, 2)]
    asked, peak = asked_and_peak([*cities, "--algorithm", "modeco9", "--population", "20"], workers=2)
    assert peak < asked < 3 * peak
