"""Files as people save them give the clean file's data, or a message with the cause."""

import contextlib
import datetime
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings, strategies as st

from asympt.errors import AsymptError, AsymptWarning
from asympt.sequential.crossing_hazards import read_survival_data, tables

pytestmark = pytest.mark.filterwarnings("ignore::asympt.errors.AsymptWarning")

CLEAN = "time,event,group\n1.5,1,Thé\n20,1,b\n3,1,b\n1250,0,Thé\n"
SUBJECTS = [(1.5, True, "Thé"), (20, True, "b"), (3, True, "b"), (1250, False, "Thé")]
SHEET = [("Time", "Event", "Group"), *SUBJECTS]


def read(content, **options):
    if isinstance(content, str):
        content = content.encode()
    return list(zip(*read_survival_data(io.BytesIO(content), **options), strict=True))


def coded(death, censored, heading="event"):
    text = CLEAN.replace(",1,", ",D,").replace(",0,", f",{censored},")
    return text.replace(",D,", f",{death},").replace("event", heading)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def with_sheet_edited(content, edit):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(stream, "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, edit(part) if name.endswith("sheet2.xml") else part)
    return stream.getvalue()


WORKBOOK = workbook(Data=SHEET)
SAME_DATA = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in (
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "utf-32",
            "cp1252",
        )
    },
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"'),
    "thousands": CLEAN.replace("1250", '"1,250"'),
    "German thousands": CLEAN.replace(",", ";")
    .replace(".", ",")
    .replace("1250", "1.250"),
    "spaced thousands": CLEAN.replace("1250", "1\u202f250"),
    "Windows lines": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "headers": CLEAN.replace("time,event,group", " TIME (days), Status ,Treatment"),
    "title": "Survival time by group\n\n,,\nTrial 7, 1982\n" + CLEAN,
    "title with every name": "Table of time and event by group\n" + CLEAN,
    "Excel's sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("\n", "\n\n , ,\n"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "a note of two lines": CLEAN.replace("group", "group,note").replace(
        "20,1,b", '20,1,b,"moved,\nthen ill"'
    ),
    "decomposed accent": CLEAN.replace("é", "e\u0301", 1),
    "letter case of a label": CLEAN.replace("3,1,b", "3,1,B"),
    "yes and no": coded("Yes", "NO"),
    "true and false": coded("TRUE", "false"),
    "1.0 and 0.0": coded("1.0", "0.0"),
    "dead and alive": coded("dead", "alive"),
    "plus": "id,time,group\n1,1.5,Thé\n2,20,b\n3,3,b\n4,1250 +,Thé\n",
    "plus and events": CLEAN.replace("1250", "1250+"),
    "workbook": WORKBOOK,
    "workbook with notes": workbook(
        Notes=[["time is in days"]], Data=[["Trial"], [], *([None, *r] for r in SHEET)]
    ),
    "workbook of text": workbook(Data=[[str(c) for c in row] for row in SHEET]),
    "workbook that understates its size": with_sheet_edited(
        WORKBOOK, lambda part: part.replace(b"A1:C5", b"A1:C3")
    ),
}


@pytest.mark.parametrize("form", SAME_DATA)
def test_every_form_gives_the_clean_data(form):
    assert read(SAME_DATA[form]) == SUBJECTS


@pytest.mark.parametrize(
    ("label", "encoding"), [("Химиотерапия", "cp1251"), ("化学療法のみ", "cp932")]
)
def test_a_guessed_code_page_is_reported(label, encoding):
    with pytest.warns(AsymptWarning, match=f"read as {encoding}"):
        assert read(CLEAN.replace("Thé", label).encode(encoding))[0][2] == label


@pytest.mark.parametrize(
    ("content", "message", "way_out"),
    [
        (coded(2, 1), "row 2: events are coded 1/2", {"event_value": "2"}),
        (coded(1, 2), "row 5: events are coded 1/2", {"event_value": "1"}),
        (coded("R", "C"), "row 2: the event 'R'", {"event_value": "r"}),
        (
            coded(1, 0, "relapse"),
            "name one of 'relapse' with --event",
            {"event": "Relapse"},
        ),
        (CLEAN.replace("time", "Zeit"), "row 1 has 'Zeit', 'event'", {"time": "zeit"}),
        (
            workbook(A=SHEET, B=SHEET[:3]),
            "'A' and 'B' both hold survival data",
            {"sheet": "a"},
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_an_option_that_works(content, message, way_out):
    with pytest.raises(AsymptError, match=message):
        read(content)
    assert read(content, **way_out) == SUBJECTS


def test_a_column_named_censored_must_be_explained():
    content = coded(0, 1, "Censored")
    with pytest.raises(AsymptError, match="may mark deaths or survivors"):
        read(content, event="censored")
    assert read(content, event="censored", event_value="0") == SUBJECTS


def test_thousands_are_not_guessed():
    content = "time;event;group\n955;1;a\n1.245;1;b\n"
    with pytest.raises(
        AsymptError, match=r"row 3: the time '1\.245' may have decimals"
    ):
        read(content)
    assert read(content, decimal="comma")[1][0] == 1245
    assert read(content, decimal="point")[1][0] == 1.245
    assert read("time;event;group\n9,550;1;a\n1,245;1;b\n")[1][0] == 1.245


def test_times_without_events_are_deaths_only_if_nothing_says_otherwise():
    with pytest.warns(AsymptWarning, match="every time is a death"):
        assert read("time,group\n1,a\n") == [(1, True, "a")]
    assert read("id,time,group\n7,1,a\n", uncensored=True) == [(1, True, "a")]
    with pytest.raises(AsymptError, match="row 5: the subject is censored"):
        read(CLEAN, uncensored=True)


REFUSED = {
    "row 3: the time is missing": CLEAN.replace("20", ""),
    "row 4: the time -3 is negative": CLEAN.replace("\n3", "\n−3"),
    "row 5: the time is missing": "Title\n\n" + CLEAN.replace("20", "NA"),
    "row 3: the time '20 d' is not a number": CLEAN.replace("20", "20 d"),
    "row 3: the time '20²' is not a number": CLEAN.replace("20", "20²"),
    "row 3: the time 1e999 is too large": CLEAN.replace("20", "1e999"),
    "row 3: the time '2,5' does not fit": CLEAN.replace("20", '"2,5"'),
    "row 3: the time '2,500' does not fit": CLEAN.replace("20", '"2,500"'),
    "row 3: the event is missing": CLEAN.replace("20,1", "20,"),
    "row 3: the group is missing": CLEAN.replace("20,1,b", "20,1"),
    'row 3: the time ends in "+"': CLEAN.replace("20", "20+"),
    "row 2 has more cells": CLEAN.replace("1.5", "1,5"),
    "row 6: the time 'Total'": CLEAN + "Total,3,\n",
    "row 1 looks like a subject": "7,1,b\n" + CLEAN,
    "row 3: a quotation mark is left open": CLEAN.replace("20,1,b", '20,1,"b'),
    "row 3: a cell is longer": CLEAN.replace("20", "9" * 200_000),
    "row 3 holds the control character": CLEAN.replace("20", "\x1b[1m20"),
    "row 22 is not utf-8": (CLEAN + "1,1,é\n" * 16).encode() + b"1,1,\xe9\n",
    "'time', 'TIME' could each be": CLEAN.replace("group", "group,TIME"),
    "no header names the columns": CLEAN.partition("\n")[2],
    "no subjects below the header": "time,event,group\n",
    "the file is empty": "",
    "an old .xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "row 2 follows row 3": with_sheet_edited(
        WORKBOOK, lambda part: part.replace(b'<row r="4"', b'<row r="2"')
    ),
    "holds the control character '\\u0a00'": CLEAN.encode("utf-16")
    .replace(b"2\x000", b"20")
    .replace(b"3\x00", b"3"),
    "not a readable xlsx": WORKBOOK[:2000],
    "row 6: the time '1982-05-01": workbook(
        Data=[*SHEET, (datetime.date(1982, 5, 1), 1, "b")]
    ),
    "row 6: the time is missing": workbook(Data=[*SHEET, ("=A2+1", 1, "b")]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_faults_are_named(message):
    with pytest.raises(AsymptError) as refusal:
        read(REFUSED[message])
    assert message in str(refusal.value)


@pytest.mark.parametrize("content", [CLEAN, WORKBOOK], ids=["text", "workbook"])
@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [("MAX_ROWS", 4, "more than 4 rows"), ("MAX_BYTES", 40, "larger than")],
)
def test_size_limits(monkeypatch, content, limit, value, message):
    monkeypatch.setattr(tables, limit, value)
    with pytest.raises(AsymptError, match=message):
        read(content)


@settings(max_examples=200)
@given(
    st.sampled_from(list(SAME_DATA)),
    st.lists(st.tuples(st.integers(0, 10**4), st.binary(max_size=3)), max_size=3),
)
def test_a_damaged_file_is_read_or_refused(form, damage):
    content = SAME_DATA[form]
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for place, replacement in damage:
        place %= len(content)
        content[place : place + 1] = replacement
    with contextlib.suppress(AsymptError):
        assert all(time >= 0 and group for time, _, group in read(bytes(content)))
