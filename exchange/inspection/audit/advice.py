"""What to mend, by the finding's code. The paragraphs are in each protocol's module."""

from typing import Final

MEND: Final = {
    # The session
    "resume_beyond_end": "Count only sequenced messages, and start from 1 in a new session. On SoupBinTCP, "
    "name the session when you resume.",
    "resume_skipped": "After a reconnect, ask for everything after the last whole message that you read. "
    "Do not count a message that was cut short, or one that has no sequence number.",
    "resume_repeated": "Ask for the next message that you need, not for the last one that you have.",
    "sequence_too_low": "Keep your sequence numbers for the whole session, across restarts, and set "
    "PossDupFlag (43) on what you send again.",
    "rejected_by_client": "Give your engine the data dictionary that `bxsim fix dictionary` prints.",
    "late_heartbeat": "Send a heartbeat whenever the interval has passed with nothing sent, from a timer "
    "that other work cannot hold up.",
    "silent_connection": "Send a heartbeat whenever the interval has passed with nothing sent.",
    "no_logout": "Log out before you close the socket, so that the exchange can tell a stop from a failure.",
    "protocol_fault": "Mend what the exchange's last message names.",
    "connection_refused": "Read all that is sent, and keep within the venue's limits.",
    # Requests of any kind
    "malformed_request": "Hold the request against its layout in the protocol reference.",
    "unsupported_request": "Send only the messages that the FIX reference lists.",
    "invalid_field": "Check the field before you send the request.",
    "reject_storm": "Stop on a reject and find its cause. Do not send the request again in a loop.",
    "only_ours": "Use what the exchange itself offers, or this will fail in production.",
    # Orders
    "id_reused": "Give each request an id of its own for the whole session, across restarts and "
    "connections. Repeat an id only to resend a request unchanged.",
    "id_of_rejected_request": "A rejected request has used its id up. Try again under a new one.",
    "order_doubled": "After a reconnect, resend an unanswered order under its own id, or wait for the "
    "replay to tell you what became of it.",
    "replace_open_quantity": "Give the total for the chain: what has been executed, and what is to be open.",
    "dead_order": "Forget an order once it is filled, cancelled or rejected, and its old id once it is "
    "replaced. The exchange also cancels orders that you have not asked it to.",
    "unknown_order": "Name an order by the id that this login sent it with, in this session.",
    "ordering_while_blocked": "Send no orders from the kill switch's notification until its release.",
    # Quotes
    "quoting_while_blocked": "After a purge, re-enter before you quote. After a Multi-Trigger, wait for "
    "staff's re-entry.",
    # The unscripted run
    "position_differs": "Apply each execution once, to its own side, and take a busted one back.",
    "open_order_differs": "Follow every execution, replace and cancel, also those that you did not ask for.",
    "positions_unreadable": "Write the file whole, before you exit, with the header kind,id,quantity.",
    "program_failed": "Read the end of the program's output.",
    "no_reconnect": "Connect again when the connection is lost, and resume where you were.",
    "no_login": "Connect to the ports in the program's variables, with a login of the venue's.",
}
