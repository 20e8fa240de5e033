"""The `commonwatt` command."""
