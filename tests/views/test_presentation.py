"""The table of views names classes and functions by strings, which no type checker can follow."""

import inspect
from typing import get_args

import pytest

from netrel.contacts.diagrams.result import BlockAnalysis
from netrel.model.networks.block_diagram import BlockDiagram
from netrel.views import presentation
from netrel.views.subjects import Subject

KINDS = {kind.__name__: kind for kind in (*get_args(Subject), BlockDiagram, BlockAnalysis)}


def test_each_kind_of_subject_has_a_view_and_each_view_a_kind():
    assert set(presentation._VIEWS) == set(KINDS)


@pytest.mark.parametrize("name", KINDS)
def test_the_functions_of_a_view_exist_and_take_its_subject(name):
    view = presentation._VIEWS[name]
    details = [view.detail] if view.detail else []
    for reference, arguments in ((view.record, []), (view.words, details)):
        signature = inspect.signature(presentation._load(reference))
        signature.bind("subject", *arguments)
        taken = next(iter(signature.parameters.values())).annotation
        assert issubclass(KINDS[name], KINDS.get(taken, taken))
