"""A layer's edit form, from the schema: titles with units, drop-downs, ranges, and results read-only.

No title is given by an expression: QGIS 3.22 crashes on one when the fields change under an open form.
"""

from typing import Any

from ....model.schema import Field
from ....model.terms import MATERIALS
from ....model.text import msg
from ....model.values import parse_size
from ....norms.tables import load_table
from ..subject import Subject
from .form_tabs import first_box, tabs
from .markup import column, element, option, text

_NULL = "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"
"""What stands for "empty" in a QGIS drop-down."""
_SOFT, _NOT_NULL, _EXPRESSION = 2, 1, 4
_COMPLETED = ("sector", "regulator")
_LONG_TITLE, _LONG_CHOICE = 28, 45
"""With a longer one the title goes above its box, which would otherwise be pushed out of the form."""
_HIDDEN = ("message_data",)
_DECIMALS = {"kpa": 3, "friction": 5, "flow": 4, "reynolds": 0, "m3": 0, "efficiency": 3, "factor": 3}


def has_open_lists(subject: Subject) -> bool:
    """True where a field has a drop-down and yet may hold any text, as a size may."""
    return subject.layer.role == "input" and any(map(_is_open_list, subject.layer.input_fields))


def form(subject: Subject, *, typing: bool = False) -> str:
    """The boxes of the user's own fields are left to QGIS. `typing` turns the open lists into text boxes."""
    fields = {name: field for field in subject.layer.fields if (name := subject.spelled(field.name))}
    editable = {name: f for name, f in fields.items() if subject.layer.is_users and not f.is_result}
    ranges = {name: _range(name, field) for name, field in editable.items() if not _is_text(subject, name)}
    sections = {
        "fieldConfiguration": [
            element("field", _widget(subject, name, field, name in editable, typing), name=name)
            for name, field in fields.items()
        ],
        "aliases": [element("alias", field=name, name=f.title(subject.lang)) for name, f in fields.items()],
        "editable": [
            element("field", name=name, editable=name in editable) for name in [*fields, subject.key]
        ],
        "labelOnTop": [
            element("field", name=name, labelOnTop=_needs_whole_width(subject, field))
            for name, field in fields.items()
        ],
        "constraints": [
            element(
                "constraint",
                field=name,
                constraints=_NOT_NULL * field.required + _EXPRESSION * bool(ranges.get(name)),
                notnull_strength=_SOFT * field.required,
                exp_strength=_SOFT * bool(ranges.get(name)),
                unique_strength=0,
            )
            for name, field in editable.items()
        ],
        "constraintExpressions": [
            element("constraint", field=name, exp=test, desc=subject.say(fields[name].help))
            for name, test in ranges.items()
            if test
        ],
        "previewExpression": [text(subject.field("name", "message", "contour", "node", "segment"))],
    }
    if sections["previewExpression"] == ["NULL"]:
        del sections["previewExpression"]
    if first := first_box(subject):  # or it would open with the word NULL, and typing would follow that
        sections["defaults"] = [element("default", field=first, expression="''", applyOnUpdate=False)]
    return "".join(element(tag, *children) for tag, children in sections.items()) + tabs(subject)


def _widget(subject: Subject, name: str, field: Field, editable: bool, typing: bool) -> str:
    config: dict[str, Any] = {}
    if field.name in _HIDDEN:
        kind = "Hidden"
    elif editable and (field.name in _COMPLETED or (typing and _is_open_list(field))):
        kind, config = "UniqueValues", {"Editable": True}
    elif field.may_be_empty and not _is_text(subject, name):
        # A check box has no third state, and would write "no" into every new feature.
        answers = {msg("(not set)"): _NULL, msg("yes"): "1", msg("no"): "0"}
        kind, config = "ValueMap", {"map": [{subject.say(label): value} for label, value in answers.items()]}
    elif field.choices or (editable and _is_open_list(field)):
        sizes = {} if field.choices else _sizes_by_material(subject)
        choices = {value: subject.say(label) for value, label in field.choices.items()}
        choices |= _size_labels(subject, sizes)
        in_use = {
            value: value for value in sorted(subject.distinct(field.name)[:100]) if value not in choices
        }
        entries = {_NULL: subject.say(msg("(not set)")), **in_use, **choices}
        kind, config = "ValueMap", {"map": [{label: value} for value, label in entries.items()]}
        config |= {"Materials": sizes} if sizes else {}  # by which the plugin narrows the list
    elif field.kind == "boolean" and not _is_text(subject, name):
        kind, config = "CheckBox", {"CheckedState": "1", "UncheckedState": "0"}
    elif field.kind == "real" and not editable:
        decimals = _DECIMALS.get(field.name.rpartition("_")[2], 2)
        kind, config = "Range", {"AllowNull": True, "Min": -1e15, "Max": 1e15, "Precision": decimals}
    else:
        kind, config = "TextEdit", {"IsMultiline": field.name == "message"}
    return element("editWidget", element("config", option(config)), type=kind)


def _needs_whole_width(subject: Subject, field: Field) -> bool:
    longest = max((len(subject.say(label)) for label in field.choices.values()), default=0)
    return len(field.title(subject.lang)) > _LONG_TITLE or longest > _LONG_CHOICE


def _is_open_list(field: Field) -> bool:
    return field.name == "size" or (field.kind == "text" and bool(field.choices))


def _sizes_by_material(subject: Subject) -> dict[str, list[str]]:
    """The sizes of the project's catalogue, thinnest first."""
    table = load_table("pipes", {}) if subject.catalogue is None else subject.catalogue
    return {
        material: sorted(set(sizes), key=lambda size: (parse_size(size), size))
        for material in MATERIALS
        if len(sizes := table.loc[table["material"] == material, "size"])
    }


def _size_labels(subject: Subject, sizes_by_material: dict[str, list[str]]) -> dict[str, str]:
    """Each size with its materials, one material after another."""
    materials: dict[str, list[str]] = {}
    for material, sizes in sizes_by_material.items():
        for size in sizes:
            materials.setdefault(size, []).append(subject.say(MATERIALS[material]))
    return {size: f"{size}  {', '.join(names)}" for size, names in materials.items()}


def _is_text(subject: Subject, name: str) -> bool:
    return subject.fields[name].startswith(("TEXT", "VARCHAR"))


def _range(name: str, field: Field) -> str:
    bounds = {">=": field.minimum, ">": field.above, "<=": field.maximum}
    tests = [f"{column(name)} {sign} {bound:.10g}" for sign, bound in bounds.items() if bound is not None]
    return f"{column(name)} IS NULL OR ({' AND '.join(tests)})" if tests else ""
