"""Searches that misbehave, where a child process can import them."""

import os
import time

from crsolve import InputError


def stuck(run):
    print("A solver's chatter must not reach the parent.", flush=True)
    run.nodes = 7
    run.tighten(run.bound - 1)
    time.sleep(600)


def failing(run):
    raise InputError("on purpose")


def crashing(run):
    os._exit(3)
