from tests.files import scratch  # noqa: F401
