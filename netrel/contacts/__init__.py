"""Relay-contact networks: h(p), timing, hardening and synthesis."""
