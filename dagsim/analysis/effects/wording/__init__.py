"""Every sentence that is said of an effect."""
