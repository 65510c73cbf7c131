"""Recorded data: a log or a spreadsheet, read as it was saved and put to work in a model."""

from procsim._lazy import TYPE_CHECKING, load_on_use

if TYPE_CHECKING:
    from procsim.inputs.tables.reader import read_table
    from procsim.inputs.tables.table import Row, Table

load_on_use()

__all__ = ["Row", "Table", "read_table"]
