"""Glimpse: snapshots of the feeds.

A snapshot is made from its feed's own messages, as a feed handler would make it. So it agrees with the feed
whatever has happened to the classes, and trading does no work for it.
"""
