"""The running exchange: sequencer, class tasks, publisher, clock, journal, streams and servers."""
