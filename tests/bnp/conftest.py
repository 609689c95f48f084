import pytest

from crsolve.bnp import branching
from crsolve.bnp.search import generation
from crsolve.bnp.tuning import TUNING

ENGINES = {"tableau": {}, "every node in SCIP": {"plunge": 0.0}, "SCIP's LP": {"tableau_rows": 0}}


@pytest.fixture(params=ENGINES)
def engine(request, monkeypatch):
    """Each way in which the master is solved."""
    for module in (branching, generation):
        monkeypatch.setattr(module, "TUNING", TUNING._replace(**ENGINES[request.param]))
