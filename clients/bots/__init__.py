"""The bots that keep a venue's market alive. They are run by `bxsim serve`; none of these names is public."""
