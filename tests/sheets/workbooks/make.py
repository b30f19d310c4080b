"""Writes a synthetic workbook of awkward cells, and has LibreOffice save it as .xls and .ods.

Run it in this folder. The tests use the saved files, so that they need no LibreOffice.
"""

import subprocess
from datetime import date

import xlsxwriter

with xlsxwriter.Workbook("awkward.xlsx") as book:
    book.add_worksheet("Read me").write("A1", "Synthetic figures, made up for tests.")
    tab = book.add_worksheet("Däten")
    percent, sign, day, raised = map(
        book.add_format,
        [
            {"num_format": "0.0%"},
            {"num_format": '0.0"%"'},
            {"num_format": "d-mmm"},
            {"font_script": 1},
        ],
    )
    tab.write_row("B3", ["Study", "Positives", "Tested", "Prevalence (%)", "Sens", "Spec"])
    tab.merge_range("B4:B5", "A", None)
    tab.write_row("E4", [0.005, 0.9, 0.99], percent)
    tab.write("E5", 0.5)
    tab.write_formula("F5", "=1/0", None, "#DIV/0!")
    tab.write_formula("G5", "=99/100", percent, 0.99)
    tab.write("B6", "007")
    tab.write_datetime("C6", date(2021, 3, 5), day)
    tab.write_rich_string("D6", "120", raised, "2")
    tab.write("E6", 0.7, sign)
    tab.write_row("B7", [8, 20.625, 50000])
    tab.write_blank("Z60000", None, percent)

for kind in ("xls", "ods"):
    subprocess.run(["soffice", "--headless", "--convert-to", kind, "awkward.xlsx"], check=True)
