"""How large a vintage may be.

For scale, every US county by sex and single age is 635,088 rows a year.
"""

MEGABYTE = 1_000_000

LARGEST_FILE = 500 * MEGABYTE  # also the most that a workbook may unpack to
MOST_ROWS = 10_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 80_000_000
MOST_SHEET_CELLS = 20_000_000  # a sheet is held in memory whole, with its empty cells
MOST_AREAS = 100_000
LARGEST_SETTINGS = 2 * MEGABYTE
DEEPEST_SETTING = 12

HEADER_ROWS = 100  # the header is looked for in so many rows at the top
MOST_PROBLEMS = 20  # of one kind that are spelled out for one table
