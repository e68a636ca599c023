"""The exchange: matching rules, gateways and the server around them. Not a public API."""

if __name__ == "exchange":  # imported from the top of a checkout
    from bxsim.released_names import alias

    alias(__name__)
