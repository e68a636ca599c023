"""FIX 4.2: the order port and the drop copy. A stream holds bodies, which a connection frames."""
