"""The sizes past which input is refused, before any memory is spent on it."""

MAX_CITIES = 10_000
MAX_OBJECTIVES = 255  # moocore's limit
MAX_COSTS = 200_000_000  # objectives x cities x cities, ten bytes each with the neighbour lists
MAX_POPULATION = 1_000_000
MAX_POPULATION_CELLS = 500_000_000  # population x cities
MAX_ARCHIVE_CELLS = 1_000_000_000  # max_points x cities
MAX_FILE_BYTES = 512 * 2**20  # after unpacking
MAX_TOUR_COST = 2**53  # sums of whole numbers are exact in float64 up to here
MAX_TABLE_CELLS = 10_000_000
MAX_WORKBOOK_BYTES = 64 * 2**20  # after unpacking
MAX_ITEMS = 20_000
MAX_FACILITIES = 256
MAX_STOPS = 5000
MAX_NODES, MAX_EDGES, MAX_MODES = 10_000, 1_000_000, 32
MAX_PATH_NODES, MAX_PATH_EDGES, MAX_PATH_CELLS = 2_000_000, 5_000_000, 30_000_000
MAX_OWN_ELEMENTS = MAX_VARIABLES = 10_000
MAX_JOBS = 1024
MAX_STUDY_RUNS = 200_000
MAX_OPTIONS = 1_000_000  # of all variables of a ChoiceProblem together
MAX_REMEMBERED, MAX_REMEMBERED_VALUES = 4_000_000, 16_000_000  # evaluations, and evaluations x objectives
MAX_ENUMERATED = 2**19  # solutions, feasible or not, of a space that can be shown to be used up
MAX_EXACT_CELLS = 100_000_000  # numbers that an exact method keeps between steps, of eight bytes each
MAX_PAGE_BYTES = 18_000_000  # of front.html, which is then under 25 MB even when encoded for mail
MAX_SHOWN_RUNS = 20
MAX_SHOWN_ALTERNATIVES = 20_000  # elements or options; past this, the page only counts those that are unused
