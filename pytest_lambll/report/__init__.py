"""Reports: results as text, JSON and HTML, and the comparison of two runs."""
