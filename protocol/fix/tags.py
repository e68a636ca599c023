"""The tags and message types that the session layer reads. `fields` declares every tag of the dialect."""

from typing import Final

BEGIN_SEQ_NO: Final = 7
BEGIN_STRING: Final = 8
BODY_LENGTH: Final = 9
CHECK_SUM: Final = 10
CL_ORD_ID: Final = 11
END_SEQ_NO: Final = 16
MSG_SEQ_NUM: Final = 34
MSG_TYPE: Final = 35
NEW_SEQ_NO: Final = 36
POSS_DUP_FLAG: Final = 43
REF_SEQ_NUM: Final = 45
SENDER_COMP_ID: Final = 49
SENDING_TIME: Final = 52
TARGET_COMP_ID: Final = 56
TEXT: Final = 58
RAW_DATA: Final = 96
ENCRYPT_METHOD: Final = 98
HEART_BT_INT: Final = 108
TEST_REQ_ID: Final = 112
ORIG_SENDING_TIME: Final = 122
GAP_FILL_FLAG: Final = 123
RESET_SEQ_NUM_FLAG: Final = 141
REF_TAG_ID: Final = 371
REF_MSG_TYPE: Final = 372
SESSION_REJECT_REASON: Final = 373
BUSINESS_REJECT_REF_ID: Final = 379
BUSINESS_REJECT_REASON: Final = 380
PASSWORD: Final = 554
NEW_PASSWORD: Final = 925

HEARTBEAT: Final = b"0"
TEST_REQUEST: Final = b"1"
RESEND_REQUEST: Final = b"2"
REJECT: Final = b"3"
SEQUENCE_RESET: Final = b"4"
LOGOUT: Final = b"5"
LOGON: Final = b"A"
BUSINESS_MESSAGE_REJECT: Final = b"j"
SESSION_LEVEL: Final = frozenset(
    [HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, REJECT, SEQUENCE_RESET, LOGOUT, LOGON]
)

VERSION: Final = b"FIX.4.2"
SOH: Final = b"\x01"
SECRETS: Final = (PASSWORD, RAW_DATA, NEW_PASSWORD)

# FIX 4.2's data fields, which may hold any byte, and the field before each that gives its length.
LENGTH_OF: Final = {89: 93, 91: 90, 96: 95, 213: 212, 446: 445} | {tag: tag - 1 for tag in range(349, 366, 2)}
