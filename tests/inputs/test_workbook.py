"""The workbook reader's one use of a private name in openpyxl."""

from types import SimpleNamespace

import openpyxl

from sweep.inputs.files import workbook
from tests.conftest import refused


def test_an_openpyxl_that_hides_merged_cells_is_refused_and_not_misread(monkeypatch):
    openpyxl.Workbook().save("mine.xlsx")
    changed = SimpleNamespace(worksheets=[SimpleNamespace(title="Sheet")])
    monkeypatch.setattr(workbook, "load_workbook", lambda *_, **__: changed)
    arguments = ["inputs", "--location", "kenya", "--inputs", "mine.xlsx"]
    refused(*arguments, naming=["mine.xlsx", "install openpyxl 3.1"])
