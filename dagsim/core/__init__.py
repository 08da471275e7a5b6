"""What both jobs share: graphs, tables, regression, compiled code, text and errors."""
