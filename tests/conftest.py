import signal

# A shell starts background jobs with SIGINT ignored, which the tests of Ctrl-C and their child processes would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
