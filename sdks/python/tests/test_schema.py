"""The code that is written by hand handles all that is generated, so a new call needs no Python."""

import inspect

import pytest

import callbox
from callbox._wire.codec import _attribute
from callbox._wire.schema import fields_of, snake_case
from callbox._wire.tables import CLASS_NAMES, FIELDS

SCALARS = {"Boolean": True, "Bytes": b"a", "String": "a"}
NUMBERS = ("Float", "Handle", "Int", "Long", "Mode")


def example_of(type_):
    type_ = type_.rstrip("!")
    if type_.startswith("["):
        return [example_of(type_[1:-1])]
    if type_ in FIELDS:
        return {name: example_of(inner) for name, (_, inner) in fields_of(type_).items()}
    if type_ in NUMBERS:
        return 0
    return SCALARS[type_] if type_ in SCALARS else next(iter(getattr(callbox, type_)))


def test_every_call_with_all_its_arguments_is_a_valid_request():
    with callbox.Callbox() as client:
        sandbox = client.create_sandbox()
        # The server looks for the sandbox only once it has validated a request. So nothing runs.
        sandbox.destroy()
        for call, step in FIELDS["Call"].items():
            method = getattr(sandbox.calls, snake_case(call))
            arguments = example_of(step)
            names = {*inspect.signature(method).parameters, "process", "as_", "wait_ms"}
            assert names - {"call_options"} == set(arguments)
            assert method.__doc__
            with pytest.raises(callbox.SandboxEndedError):
                method(**arguments, changes=True, explanation=True)


def test_every_field_of_a_result_becomes_the_attribute_that_its_class_declares():
    records = {
        type_: getattr(callbox.types, CLASS_NAMES.get(type_, type_), dict) for type_ in FIELDS
    }
    records = {type_: each for type_, each in records.items() if not issubclass(each, dict)}
    assert "StatResult" in records
    for type_, record in records.items():
        declared = {name for base in record.__mro__ for name in inspect.get_annotations(base)}
        assert {_attribute(type_, field)[0] for field in FIELDS[type_]} == declared
