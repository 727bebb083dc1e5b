"""Records with shared methods behave as frozen dataclasses do."""

import dataclasses
import importlib
import pickle

import pytest

from netrel.model.notices import Notice, Shortfall
from netrel.model.records import keyword_record, record
from netrel.views.wording import MODULES_WITH_WORDS


@record
class Base:
    """One field without a default."""

    name: str


@record
class Derived(Base):
    """A further field, with a default."""

    count: int = 1


@keyword_record
class Settings:
    """A field that is given by keyword."""

    depth: int = 2


def test_fields_come_by_position_by_keyword_or_from_their_defaults():
    assert dataclasses.astuple(Derived("a")) == ("a", 1)
    assert Derived("a", 3) == Derived(count=3, name="a") == dataclasses.replace(Derived("a"), count=3)
    assert repr(Derived("a")) == "Derived(name='a', count=1)"


@pytest.mark.parametrize(
    "make",
    [Derived, lambda: Base("a", 1), lambda: Base("a", name="b"), lambda: Base("a", size=1), lambda: Settings(3)],
)
def test_wrong_arguments_are_refused(make):
    with pytest.raises(TypeError):
        make()


def test_records_are_equal_only_in_both_class_and_values():
    assert len({Base("a"), Base("a"), Base("b"), Derived("a"), Derived("a", 2)}) == 4
    assert Settings(depth=1) != (1,)


def test_a_record_cannot_be_changed():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Base("a").name = "b"
    with pytest.raises(dataclasses.FrozenInstanceError):
        del Base("a").name


def test_a_record_survives_pickling():
    notice = Notice()
    assert pickle.loads(pickle.dumps(notice)) == notice


def test_no_notice_relies_on_what_a_record_lacks():
    for module in MODULES_WITH_WORDS:
        importlib.import_module(f"netrel.views.{module}")
    kinds = [Notice, Shortfall]
    for kind in kinds:
        kinds += kind.__subclasses__()
        assert not hasattr(kind, "__post_init__")
        for field in dataclasses.fields(kind):
            assert (field.init, field.compare, field.default_factory) == (True, True, dataclasses.MISSING)
