"""`report.html` and `ranking.xlsx`, from a stored run."""
