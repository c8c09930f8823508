"""One reader for the tables that statistics offices, central banks and spreadsheets produce.

Bytes become sheets of cells (`sources`), a sheet gets a time axis (`axis`) and is cut into
series (`layout`), and each series is parsed (`column`) and picked by its label (`labels`).
Its units are then judged (`judgement`) and converted (`units`).
"""

from core.data.reader.column import Column
from core.data.reader.dates import DateOrder
from core.data.reader.judgement import UnitsInDoubt
from core.data.reader.limits import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES
from core.data.reader.numbers import DecimalMark
from core.data.reader.table import Table, read_table
from core.data.reader.units import FileUnits
