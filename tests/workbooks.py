import io

import openpyxl
from openpyxl.comments import Comment
from openpyxl.styles import Font


def workbook(merged=(), struck=(), hidden=(), notes=(), **sheets):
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
    book.save(data)
    return data.getvalue()
