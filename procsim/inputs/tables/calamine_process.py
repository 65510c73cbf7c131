"""A script that reads an xls, xlsb or ods workbook from its input, and pickles what it finds.

Calamine ends its process when a far cell or a damaged file asks for more memory than there is, so
it has a process to itself. The arguments are the most cells to hand over, and a sheet's name. With
no name, the answer tells of each sheet whether it is a worksheet in sight.
"""

from __future__ import annotations

import io
import pickle
import sys
from contextlib import suppress

_BYTES_PER_CELL = 100


def main(most_cells: str, name: str | None = None) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        memory = int(most_cells) * _BYTES_PER_CELL
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OverflowError):  # a lower limit is in force
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    if name is None:
        shown = {
            about.name: about.visible == SheetVisibleEnum.Visible
            and about.typ == SheetTypeEnum.WorkSheet
            for about in book.sheets_metadata
        }
        pickle.dump(shown, sys.stdout.buffer)
        return
    sheet = book.get_sheet_by_name(name)
    last_row, last_column = sheet.end or (-1, -1)
    # The size goes first, so that the sheet can be refused before its rows are made.
    filled = sum(len(row) - row.count("") for row in sheet.iter_rows()) if sheet.end else 0
    pickle.dump((last_row + 1, last_column + 1, filled), sys.stdout.buffer)
    sys.stdout.flush()
    pickle.dump(sheet.to_python(skip_empty_area=False), sys.stdout.buffer)


if __name__ == "__main__":
    main(*sys.argv[1:])
