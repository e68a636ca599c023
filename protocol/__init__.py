"""The exchange's wire protocols: bytes to messages and back, with no I/O."""

if __name__ == "protocol":  # imported from the top of a checkout
    from bxsim.released_names import alias

    alias(__name__)
