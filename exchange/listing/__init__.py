"""What may be listed, and when: pure functions of dates and prices."""
