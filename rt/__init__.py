"""The process: command line, transports, dispatch, worker and embedded stack."""
