"""Road users: found and false, range, lead vehicle and identity switches."""
