#!/usr/bin/env python3
"""Writes the workbooks in tests/fixtures/tables, with programs other than our readers. Needs pandas, openpyxl, odfpy and xlwt."""

from datetime import date
from pathlib import Path

import pandas
import xlwt

FOLDER = Path(__file__).parent.parent / "tests/fixtures/tables"
SHEETS = {
    "Notes": [["Invented for a test."]],
    "Tags": [
        ["Four fish"],
        [],
        ["Tag", "Release\ndate", "Release lat", "Release lon", "Recapture\ndate", "Recapture lat", "Recapture lon"],
        [101, date(2001, 3, 14), -12.5, 178.25, date(2001, 6, 20), -10.75, -178.5],
        [102, date(2001, 3, 14), -12.5, 178.25],
        [103, date(2001, 4, 25), -9.25, -179.5, date(2002, 1, 15), -8.5, 176.75],
        [104, date(2001, 4, 25), -9.25, -179.5],
    ],
}

FOLDER.mkdir(exist_ok=True)
for name in ["fish.xlsx", "fish.ods"]:
    with pandas.ExcelWriter(FOLDER / name) as book:
        for title, rows in SHEETS.items():
            pandas.DataFrame([row + [None] * (7 - len(row)) for row in rows]).to_excel(book, sheet_name=title, header=False, index=False)

book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
# As Excel for the Mac once counted days.
book.dates_1904 = True
for title, rows in SHEETS.items():
    sheet = book.add_sheet(title)
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, dated if isinstance(cell, date) else xlwt.Style.default_style)
book.save(FOLDER / "fish.xls")
