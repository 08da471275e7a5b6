"""From stored results to comparisons, tables, figures and the HTML page."""
