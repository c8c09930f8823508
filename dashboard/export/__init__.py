"""A view as a file: CSV, LaTeX, a workbook or a report. Images are drawn by the browser."""
