"""What runs a day on the event loop: the sequencer, the class tasks and the clock's callbacks."""
