"""`bxsim certify --suite unscripted`: a firm's program as it is, in a living market, and then its audit."""
