"""Chapter VII: LMM appointments, quoting obligations and their reports. No I/O and no clock."""
