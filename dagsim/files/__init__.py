"""Users' tables, graphs and knowledge files, in and out."""
