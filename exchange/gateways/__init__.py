"""One package for each protocol: requests become commands, and events become messages.

A gateway works in two stages. It reads a request when the sequencer gives it one, and it writes messages
when the publisher reaches that request's place in the order of inputs. What is sent may not depend on how
far the second stage lags the first, because that varies from run to run.
"""
