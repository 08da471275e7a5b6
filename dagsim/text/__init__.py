"""Text as people save it, in and out. Configs, results and users' files all go through here."""
