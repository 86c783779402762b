"""The review report, as one HTML file or as a workbook."""
