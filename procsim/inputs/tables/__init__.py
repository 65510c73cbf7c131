"""Recorded data: a log or a spreadsheet, read as it was saved and put to work in a model."""

from procsim.inputs.tables.reader import read_table
from procsim.inputs.tables.table import Row, Table

__all__ = ["Row", "Table", "read_table"]
