"""What each login did wrong, and what it has been through, read from the journal and the streams."""
