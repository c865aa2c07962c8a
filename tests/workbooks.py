import io

import openpyxl
import xlsxwriter
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill


def workbook(merged=(), struck=(), hidden=(), notes=(), fills=(), **sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row.split("|") if isinstance(row, str) else row)
    for span in merged:
        book.worksheets[0].merge_cells(span)
    for number in struck:
        for cell in book.worksheets[0][number]:
            cell.font = Font(strike=True)
    for place, text in notes:
        book.worksheets[0][place].comment = Comment(text, "")
    for place, colour in fills:
        book.worksheets[0][place].fill = PatternFill("solid", colour)
    book.save(data)
    return data.getvalue()


def marked(rows, mark):
    """As Excel writes it, with what `mark` adds to the book and its sheet."""
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row.split("|"))
        mark(book, sheet)
    return data.getvalue()
