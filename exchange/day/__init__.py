"""One session as a state machine: its start, its inputs and the publisher. No asyncio, sockets or clock."""
