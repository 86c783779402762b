"""The report's writers, by the ending of the file's name."""

from headrace_dashboard.report.document import html_report
from headrace_dashboard.report.workbook import excel_report

WRITERS = {".html": html_report, ".xlsx": excel_report}
