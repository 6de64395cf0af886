"""Reads a result table back from its sheet, as it was last calculated."""

from itertools import takewhile

from pyxl.engine.grid import GridSource, is_blank, value_at
from pyxl.engine.result_tables import ResultTable, Row
from pyxl.errors import CrmError

_HEADER_SEARCH_ROWS = 60


def stored_rows(source: GridSource, table: ResultTable) -> list[Row]:
    grid = source(table.sheet.name) or []
    headers = [column.header for column in table.columns]
    for top, row in enumerate(grid[:_HEADER_SEARCH_ROWS]):
        for left in (index for index, cell in enumerate(row) if cell == headers[0]):
            run = list(takewhile(lambda cell: not is_blank(cell), row[left:]))
            if all(header in run for header in headers):
                places = {c.name: left + run.index(c.header) for c in table.columns}
                rows = (
                    {name: value_at(grid, index, column) for name, column in places.items()}
                    for index in range(top + 1, len(grid))
                )
                return list(takewhile(lambda cells: not all(map(is_blank, cells.values())), rows))
    raise CrmError(
        f'The table "{table.title}" is missing from the sheet {table.sheet.name}. '
        "Carry your assumptions into a fresh workbook with crm-cone build --from."
    )
