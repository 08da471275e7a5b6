"""Every sentence that is said of a table's findings."""
