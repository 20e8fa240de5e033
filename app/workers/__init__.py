"""Requests are solved in processes of their own.

The event loop then never waits for the interpreter's lock, a time limit can end any work, and a
request that exhausts memory takes no other with it.
"""
