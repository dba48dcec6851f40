"""The sizes past which a problem or a run of any kind is refused, before any memory is spent on it."""

MAX_OBJECTIVES = 255  # moocore's limit
MAX_TOTAL_COST = 2**53  # sums of whole numbers are exact in float64 up to here
MAX_ELEMENTS = 10_000  # that a user lists
MAX_VARIABLES = 10_000
MAX_POPULATION = 1_000_000
MAX_POPULATION_CELLS = 500_000_000  # population x solution size
MAX_ARCHIVE_CELLS = 1_000_000_000  # max_points x solution size
MAX_JOBS = 1024
MAX_STUDY_RUNS = 200_000
MAX_REMEMBERED = 4_000_000  # evaluations
MAX_REMEMBERED_VALUES = 16_000_000  # evaluations x objectives
MAX_ENUMERATED = 2**19  # solutions, feasible or not, of a space that can be shown to be used up
MAX_EXACT_CELLS = 100_000_000  # numbers that an exact method keeps between steps, of eight bytes each
