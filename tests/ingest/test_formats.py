"""The same three notifications, as different systems and people save them."""

import io
import json
import unicodedata
import zipfile
from datetime import datetime

import openpyxl
import pytest
import xlwt

from followup.ingest.formats import files, workbook

HEADER = ["id", "tag", "date", "description", "failure_mode", "detection_method"]
ROWS = [
    ["4711", "XV-1", "2023-02-01", "Stengte ikke på test", "FTC", "Functional testing"],
    ["4712", "XV-2", "2023-09-21", 'Tripped; 2" line, no cause', "SPO", "Production interference"],
    ["4713", "PT-1", "2024-03-14", "Kein Signal, Störmeldung", "NOO", "Continuous condition monitoring"],
]
EXPECTED = [[*row[:4], failure_class] for row, failure_class in zip(ROWS, ("DU", "S", "DD"), strict=True)]


def dated(form, rows=ROWS):
    return [[*row[:2], format(datetime.fromisoformat(row[2]), form), *row[3:]] for row in rows]


def delimited(rows, separator=",", end="\n"):
    def quoted(cell):
        return '"' + cell.replace('"', '""') + '"' if separator in cell or '"' in cell else cell

    return "".join(separator.join(map(quoted, row)) + end for row in rows)


def xlsx(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(target := io.BytesIO())
    return target.getvalue()


def excel_97(rows):
    book, day = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD.MM.YYYY")
    sheet = book.add_sheet("Liste")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell, *[day] * isinstance(cell, datetime))
    book.save(target := io.BytesIO())
    return target.getvalue()


def ods(rows):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    body = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(target := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="A">{body}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return target.getvalue()


def sap_list():
    header = [
        "Notification",
        "Functional Loc.",
        "Notif.date",
        "Description",
        "Damage Code",
        "Detection method",
        "Malfunct. start",
    ]
    rows = [[f"00000{row[0]}", *row[1:], "00.00.0000"] for row in dated("%d.%m.%Y")]
    line, rule = (lambda row: "|" + "|".join(cell.ljust(32) for cell in row) + "|"), "-" * 230
    pages = [
        [f"17.01.2025   Notification list   {n}", rule, line(header), rule, *map(line, page), rule]
        for n, page in enumerate((rows[:2], rows[2:]), 1)
    ]
    return "\r\n".join(text for page in pages for text in page).encode("cp1252")


def marked_up(row_tag, cell, rows):
    return "".join(f"<{row_tag}>{''.join(map(cell.format, row))}</{row_tag}>" for row in rows)


EQUINOR = ["recordId", "tagId", "failureStartDateTime", "title", "failureModeId", "detectionMethodId"]
API = [dict(zip(EQUINOR, row, strict=True)) for row in dated("%Y-%m-%dT10:00:00.000Z")]
NORWEGIAN = ["Notifikasjon", "Tag", "Dato", "Beskrivelse", "Feilmodus", "Deteksjonsmetode"]
GERMAN = ["Meldung", "Techn. Platz", "Störungsbeginn", "Kurztext", "Schadensbild", "Entdeckungsmethode"]
TECHNICAL = ["QMNUM", "TPLNR", "AUSVN", "QMTXT", "FECOD", "Detection", "QMDAT"]
MAXIMO = ["WONUM", "LOCATION", "REPORTDATE", "DESCRIPTION", "PROBLEMCODE", "Detected by", "ASSETNUM", "Failure Class"]
TYPED = [["Meldungen"], [], GERMAN, *([int(r[0]), r[1], datetime.fromisoformat(r[2]), *r[3:]] for r in ROWS)]

FILES = {
    "clean.csv": delimited([HEADER, *ROWS]),
    "bom.csv": delimited([HEADER, *ROWS], end="\r\n").encode("utf-8-sig"),
    "mac.csv": unicodedata.normalize("NFD", delimited([HEADER, *ROWS])).replace(" ", "\xa0"),
    "ids-as-numbers.csv": delimited(
        [HEADER, *([name, *row[1:]] for name, row in zip(("4,711", "4712.0", "4.713E+03"), ROWS, strict=True))]
    ),
    "old-mac.csv": delimited([HEADER, *ROWS], end="\r").encode("mac_roman"),
    "dos.csv": delimited([HEADER, *ROWS]).encode("cp850") + b"\x1a",
    "no-bom.txt": delimited([HEADER, *ROWS], "\t").encode("utf-16-le"),
    "norsk.csv": delimited(
        [["sep="], NORWEGIAN, *([r[0], f" {r[1].lower()} ", *r[2:]] for r in dated("%d.%m.%y")), [""] * 6], ";"
    ).encode("cp1252"),
    "titled.csv": delimited(
        [
            ["Notifications, all areas"],
            [],
            HEADER,
            ROWS[0],
            [],
            HEADER,
            *ROWS[1:],
            ["Total", "", "3"],
            ["Printed on 17 January by the planner"],
        ]
    ),
    "technical.csv": delimited([TECHNICAL, *([*row, "20240601"] for row in dated("%Y%m%d"))], "|"),
    "maximo.csv": delimited([MAXIMO, *([*row, "A1", "INSTR"] for row in dated("%m/%d/%y %I:%M %p"))]),
    "named-months.csv": delimited([HEADER, *dated("%d-%b-%Y")]),
    "serial.csv": delimited(
        [HEADER, *([*r[:2], serial, *r[3:]] for r, serial in zip(ROWS, ("44958", "45190.5", "45365"), strict=True))]
    ),
    "three-descriptions.csv": delimited(
        [[*HEADER[:2], "Description", *HEADER[2:], "Description"], *([*r[:2], "Valve", *r[2:], "x"] for r in ROWS)]
    ),
    "list.txt": sap_list(),
    "text.xls": delimited(
        [["17.01.2025", "", "List"], [], *(["", *row] for row in [GERMAN, *dated("%d.%m.%Y")])], "\t"
    ).encode("utf-16"),
    "html.xls": (
        f"<html><body><p>List</p><table>{marked_up('tr', '<td><nobr>{}&nbsp;</nobr></td>', [GERMAN, *ROWS])}</table></body></html>"
    ),
    "xml.xls": f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>{marked_up("Row", "<Cell><Data>{}</Data></Cell>", [HEADER, *ROWS])}</Table></Worksheet></Workbook>',
    "book.xlsx": xlsx(("Read me", [["Exported for the yearly review"]]), ("Liste", TYPED)),
    "book.xls": excel_97(TYPED),
    "book.ods": ods([HEADER, *ROWS]),
    "api.json": json.dumps({"count": 3, "items": API}),
    "odata.json": json.dumps(
        {
            "d": {
                "results": [
                    dict(zip(HEADER, [*r[:2], f"/Date({ms})/", *r[3:]], strict=True))
                    for r, ms in zip(ROWS, (1675209600000, 1695254400000, 1710374400000), strict=True)
                ]
            }
        }
    ),
    "from-and-to.csv": delimited([HEADER, *dated("%d.%m.%Y 08:00-16:00")]),
    "spanning.xls": "<html><table>"
    + marked_up("tr", "<td>{}</td>", [["Area", *HEADER], *ROWS]).replace("<td>4711", "<td rowspan=3>North</td><td>4711")
    + "</table></html>",
    "commented.xml": '<?xml version="1.0"?><Workbook><Worksheet ss:Name="A"><Table>'
    + marked_up("Row", "<Cell><Data>{}</Data><Comment><ss:Data>Checked</ss:Data></Comment></Cell>", [HEADER, *ROWS])
    + "</Table></Worksheet></Workbook>",
    "api.jsonl": "\n".join(map(json.dumps, API)),
}


def classified(followup):
    return [
        [row[name] for name in ("id", "tag", "date", "description", "class")] for row in followup.assessed("failures")
    ]


@pytest.mark.parametrize("name", FILES)
def test_an_ordinary_file_reads_like_a_clean_one(followup, name):
    followup.register()
    followup.load(name, FILES[name])
    assert classified(followup) == EXPECTED


def test_all_of_them_together_are_three_records(followup):
    followup.register()
    followup("import", *(followup.write(name, content) for name, content in FILES.items()))
    assert classified(followup) == EXPECTED


def test_a_stray_quote_swallows_no_row(followup):
    followup.register()
    followup.load(
        "n.csv",
        'id,tag,date,description\n1,XV-1,2023-01-01,"Open lamp\n2,XV-1,2023-02-01,Leak at 2"\n3,XV-2,2023-03-01,"Two\nlines, here"\n',
    )
    assert [row["description"] for row in followup.assessed("failures")] == [
        '"Open lamp',
        'Leak at 2"',
        "Two\nlines, here",
    ]


def test_a_formula_error_is_not_taken_for_an_empty_cell(followup):
    rows = [
        ["group", "equipment_class", "lambda_du", "test_interval", "test_coverage"],
        ["A", "relay", "1e-6/h", "1 y", "#REF!"],
    ]
    assert "row 2, test_coverage: '#ERROR'" in followup.load("register.xlsx", xlsx(("groups", rows)), status=1).err


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("empty.csv", "", "It is empty"),
        (
            "russian.csv",
            "id,tag,date,description\n1,XV-1,2023-01-01,Клапан заклинило\n".encode("cp1251"),
            "give --encoding",
        ),
        ("prose.csv", "Dear all,\nsee below\n", "No header row"),
        ("picture.csv", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "neither text nor a workbook"),
        ("cut.xlsx", FILES["book.xlsx"][:2000], "damaged or incomplete"),
        ("cut.json", FILES["api.json"][:90], "not valid JSON"),
        ("deep.json", '[{"a":' * 100_000, "nests too deeply"),
        ("tests.csv", "id,tag,date,verdict\n1,XV-1,2023-01-01,ok\n", "no column for result"),
        ("twice.csv", "id,tag,date,date\n1,XV-1,2023-01-01,2023-02-02\n", "both give date, and differ in row 2"),
        (
            "long.csv",
            f"id,tag,date,description\n1,XV-1,2023-01-01,{'x' * 200_000}\n",
            "Row 2 has a cell of more than 32,767",
        ),
        ("wide.csv", "id,tag,date" + ",x" * 2000, "more than 1,000 columns"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_that_cannot_be_read_is_named_with_its_cause_and_nothing_goes_in(followup, name, content, cause):
    followup.register()
    error = followup(
        "import", followup.write("good.csv", FILES["clean.csv"]), followup.write(name, content), status=1
    ).err
    assert f"{name}: " in error
    assert cause in error
    assert followup.assessed("failures") == []


def test_a_workbook_with_a_cell_in_its_far_corner_is_refused_before_it_is_loaded(followup):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "id", "x"
    book.save(followup.folder / "far.xlsx")
    assert "spans more than" in followup("import", "far.xlsx", status=1).err


@pytest.mark.parametrize(
    ("module", "limit", "cause"),
    [(files, "MAX_FILE_BYTES", "larger than"), (workbook, "MAX_UNPACKED_BYTES", "unpacks to more")],
)
def test_the_size_limits_hold(followup, monkeypatch, module, limit, cause):
    monkeypatch.setattr(module, limit, 1000)
    assert cause in followup.load("book.xlsx", FILES["book.xlsx"], status=1).err
