from tests.files import cli, scratch  # noqa: F401
