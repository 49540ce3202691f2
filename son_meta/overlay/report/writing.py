"""Saving a report as what its file's name asks for."""

from pathlib import Path

from son_meta.errors import InputError
from son_meta.files import StrPath, check_writable, write_text
from son_meta.overlay.report.composing import compose
from son_meta.overlay.report.subject import Subject

PAGES, WORKBOOKS = (".html", ".htm"), (".xlsx",)


def check_report(path: StrPath) -> None:
    if Path(path).suffix.lower() not in PAGES + WORKBOOKS:
        raise InputError(f"{path}: a report's name must end in .html or .xlsx")
    check_writable(path)


def write_report(subject: Subject, path: StrPath) -> None:
    check_report(path)
    if Path(path).suffix.lower() in WORKBOOKS:
        from son_meta.overlay.report.workbook import write_workbook

        write_workbook(compose(subject), path)
    else:
        from son_meta.overlay.report.page.html import page
        from son_meta.overlay.report.site_facts import site_facts

        report = compose(subject)
        write_text(path, page(report, site_facts(subject, [*report.scene.sites])))
