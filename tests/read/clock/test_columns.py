"""The cells of a column settle how each is read, and a guess is never silent."""

import io
from datetime import date

import openpyxl
import pytest
from typed_jobs import hours, typed_job, windows, with_cells

import pillion


@pytest.mark.parametrize(
    ("header", "cells", "unit", "meant", "doubt"),
    [
        ("Pickup Time", "0715 0720", None, "07:15 07:20", ""),
        ("Pickup Time", "0715 1200", "min", "07:15 12:00", ""),
        ("Pickup Time", "715 1530", None, "07:15 15:30", ""),
        ("Pickup Time", "600 720", None, "06:00 07:20", "600 is taken as 06:00"),
        ("departure", "0715 1200", None, "07:15 12:00", ""),
        ("departure", "46086.35 46086.5", None, "08:24 12:00", ""),
        ("departure", "715.0 1530.0", None, "07:15 15:30", ""),
        ("load_time", "06:00", None, "00:00-", "how long it lasts"),
        ("dep_time", "5 517 1533", None, "00:05 05:17 15:33", "5 is taken as 00:05"),
        ("window", "8 930 1500", None, "08:00 09:30 15:00", "8 is taken as 08:00"),
        ("pickup time", "7.15 7.2 14", None, "07:15 07:20 14:00", ""),
        ("window", "8.30", "h", "08:30", "not as a decimal"),
        ("window", "8.5 9.25", "h", "08:30 09:15", ""),
        ("window [h]", "8.50 9.75", None, "08:30 09:45", ""),
        ("window", "480 575-600", "min", "08:00 09:35-10:00", ""),
        ("window", "715", "min", "11:55", "so many minutes"),
        ("window", "8-10", "min", "00:08-00:10", "minutes after midnight"),
        ("window", "<10", "min", "00:00-10:00", ""),
        ("window [min]", "715", None, "11:55", ""),
        ("window", "0.25 0.354166667", None, "06:00 08:30", ""),
        ("pickup time", "46086.35 46087.5", None, "08:24 36:00", ""),
        ("pickup time", "0700-0900", None, "07:00-09:00", ""),
        ("Load Time", "06:00 0900", None, "06:00 09:00", ""),
        ("window", "9-5 1-3", None, "09:00-17:00 13:00-15:00", "in the afternoon"),
        ("window", "1-3", None, "01:00-03:00", "before dawn"),
        ("window", "0:10:00 1:02:05 7:00:00", None, "00:10 01:02:05 07:00", ""),
        ("window", "1:30 7:00 26:15", None, "01:30 07:00 26:15", ""),
        ("window", "4:00:00 10:30:00", None, "04:00 10:30", "before dawn"),
        ("window", "1-3 14-16", None, "01:00-03:00 14:00-16:00", ""),
        ("pickup time", "09:00 TBD TBD", None, "09:00 00:00- 00:00-", "'TBD' sets no time"),
        ("window", "09:00 FCFS", None, "09:00 00:00-", ""),
    ],
)
def test_columns(tmp_path, header, cells, unit, meant, doubt):
    job = typed_job(tmp_path, with_cells(header, *cells.split()), time_unit=unit)
    assert windows(job) == meant.split()
    assert doubt in job.said and bool(doubt) == bool(job.said)


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("earliest", "0830 0875", "line 3: earliest '0875' is not a time of day"),
        ("earliest", "8.5", "has no unit; write a time of day as 14:30; only if"),
        ("earliest", "36000 39600", "has no unit"),
        ("date", "7", "is not a time"),
        ("date", "2027-04-19 1899-12-30", "line 3: .* a missing date"),
        ("date,time", "2026-03-05,Mon", "not on the weekday"),
    ],
)
def test_refusals(tmp_path, header, cells, message):
    with pytest.raises(pillion.InputError, match=message):
        typed_job(
            tmp_path,
            with_cells(header, *cells.split()),
            column={"window": "time"} if "," in header else None,
        )


def test_do_is_thursday_among_german_weekdays_and_by_among_polish_words(tmp_path):
    def read(*cells):
        return windows(typed_job(tmp_path, with_cells("window", *cells), date="2026-03-02"))[1]

    assert read("Mo 08:00", "Do 10:00") == "82:00"
    assert read("od 8", "Do 10:00") == "-10:00"


@pytest.mark.parametrize("header", ["Del Time", "Del By", "DEL Appt", "Del Window"])
def test_del_is_the_delivery(tmp_path, header):
    job = typed_job(tmp_path, with_cells(f"PU Appt,{header}", "08:00,10:00"))
    assert windows(job) == ["08:00"] and windows(job, "drop_")[0].endswith("10:00")


def test_a_date_serial_is_a_day(tmp_path):
    job = typed_job(tmp_path, with_cells("Date,Earliest", "46086,06:30"), time_unit="min")
    assert job.problem.fleet.day == date(2026, 3, 5) and windows(job) == ["06:30-23:59:59"]


def in_time_cells(header, *rows):
    """A workbook whose numbers are formatted hh:mm."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in (header, *rows):
        book.active.append(row)
    for row in book.active.iter_rows(min_row=2):
        for cell in row:
            cell.number_format = "hh:mm"
    book.save(buffer)
    return buffer.getvalue()


def test_time_cells_hold_what_was_typed(tmp_path):
    times = [(22 / 24, 30 / 24), (25 / 24, 26 / 24), (9, 11), (830, 1400)]
    orders = in_time_cells(
        ["from", "to", "earliest", "latest"], *(["Yard", "Mill", *t] for t in times)
    )
    vehicles = in_time_cells(["name", "start", "finish", "shift"], ["Late", 1 / 24, 1.0, 1.0])
    job = typed_job(tmp_path, orders, vehicles=vehicles)
    assert windows(job) == ["22:00-30:00", "25:00-26:00", "09:00-11:00", "08:30-14:00"]
    late = job.problem.fleet.vehicles[0]
    assert (hours(late.start, late.finish), late.shift) == ("01:00-24:00", 86_400)
    assert job.problem.fleet.day is None


def test_a_time_that_a_program_put_on_its_first_day_has_no_date(tmp_path):
    job = typed_job(tmp_path, with_cells("window", "1900-01-01 08:00:00", "1900-01-01 09:30:00"))
    assert windows(job) == ["08:00", "09:30"] and job.problem.fleet.day is None


@pytest.mark.parametrize(
    ("cell", "finish"), [("16:00", "16:00"), ("4 pm", "16:00"), ("0:40", ""), ("14h30", "")]
)
def test_late_is_a_delay_unless_it_ends_the_day(tmp_path, cell, finish):
    job = typed_job(tmp_path, "from,to\nYard,Mill", vehicles=f"name,late\nVan,{cell}")
    assert hours(0, job.problem.fleet.vehicles[0].finish) == f"00:00-{finish}"
    assert bool(job.said) == (not finish)


def test_a_quantity_is_no_time(tmp_path):
    assert "times" not in typed_job(tmp_path, with_cells("Menge,Einheit", "800,kg", "1200,kg")).said
