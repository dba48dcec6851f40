"""The sizes past which a file is refused, before any memory is spent on it."""

MAX_FILE_BYTES = 512 * 2**20  # after unpacking
MAX_WORKBOOK_BYTES = 64 * 2**20  # after unpacking
MAX_TABLE_CELLS = 10_000_000
MIN_PLACES = 3  # of a round trip
MAX_PLACES = 10_000  # of a cost matrix
MAX_COSTS = 200_000_000  # objectives x places x places, ten bytes each with the neighbour lists
MAX_NODES = 10_000
MAX_EDGES = 1_000_000
MAX_MODES = 32
