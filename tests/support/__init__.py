"""What tests in more than one folder share: servers, connections, messages and the small venue."""
