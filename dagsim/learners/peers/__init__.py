"""Methods from elsewhere, to compare with."""
