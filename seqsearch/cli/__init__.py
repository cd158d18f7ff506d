"""The commands: parse a call, ask the API, turn errors into exit codes."""
