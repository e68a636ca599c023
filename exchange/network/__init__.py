"""Sockets: the session layers, MoldUDP64, logins, back-pressure and faults on demand."""
