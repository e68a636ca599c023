"""Calls about the recording that is played as the away markets."""

from typing import Any

from bxsim.exchange.control.calls import ApiError, Call, Routes
from bxsim.exchange.day.schedule import NEVER
from bxsim.exchange.day.times import eastern

routes = Routes()


@routes("GET", "/api/playback")
def status(call: Call) -> dict[str, Any]:
    """How far the recording has been played, and what was left out of it since the server started.

    Answer: The `file`, the number of `rows` played, when the `next` row is due, the rows `left_out` with the
    reasons, and any `error`.
    """
    playback, day = call.sequencer.playback, call.day
    due = None if playback.next_due == NEVER else eastern(day.midnight + playback.next_due)
    return {
        "file": playback.settings.file,
        "rows": day.played.rows,
        "next": due and due.isoformat(timespec="microseconds"),
        "left_out": [
            {"reason": f"rows {reason}", "rows": count, "first_line": line}
            for reason, (count, line) in playback.left_out.items()
        ],
        "error": playback.error,
    }


@routes("POST", "/api/playback")
def again(call: Call) -> dict[str, Any]:
    """Plays the recording again: its first row now, and the others at their distances from it.

    Answer: The same as `GET /api/playback`.
    """
    sequencer = call.sequencer
    if sequencer.playback.settings.file is None:
        raise ApiError(409, "there is no recording: start the server with --play FILE")
    sequencer.playback.again(sequencer.session, sequencer.time())
    return status(Call(call.server, call.path))
