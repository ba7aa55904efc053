"""The tabs of an edit form: the commonest inputs, the others, the results, and the user's own fields."""

from ....model.form_marks import NO_PLUGIN_NOTE, OUR_TAB
from ....model.text import Text, msg
from ..subject import Subject
from .markup import element

_COMMA_WARNING = msg("Without the plugin, 25,5 or 25.5 may become 255. Check what is saved.")
_MAIN = msg("Main")
_TABS: dict[str, dict[Text, tuple[str, ...]]] = {
    "pipes": {_MAIN: ("name", "material", "size", "tier", "closed", "length_m", "path_flow_m3h")},
    "stations": {_MAIN: ("name", "outlet_kpa", "inlet_kpa", "min_inlet_kpa", "max_flow_m3h", "closed")},
    "quarters": {
        _MAIN: (
            *("name", "demand_m3h"),
            *("residents_central", "residents_heater", "residents_stove", "heated_area_m2"),
        )
    },
    "consumers": {
        _MAIN: ("name", "demand_m3h", "kind", "quantity", "tier", "min_pressure_kpa", "account"),
        msg("Demand"): (
            *("rated_m3h", "heating_rated_m3h", "annual_m3", "annual_gcal", "peak_hours"),
            *("efficiency", "fuel_kg_kg", "load_factor"),
        ),
    },
}
"""An input field that is not listed goes on the tab "More". The other layers have few fields, and no tabs."""


def first_box(subject: Subject) -> str | None:
    """The column that has the focus when a form with tabs opens. Other forms open on the read-only fid."""
    names = _TABS.get(subject.layer.name, {}).get(_MAIN, ())
    return subject.spelled(names[0]) if names else None


def tabs(subject: Subject) -> str:
    """The layout of the form, with every column of the table on one tab."""
    if subject.layer.name not in _TABS:
        return element("editorlayout", "generatedlayout")
    first = _TABS[subject.layer.name]
    listed = {name for names in first.values() for name in names}
    of_schema = {
        **first,
        msg("More"): tuple(field.name for field in subject.layer.input_fields if field.name not in listed),
        msg("Results"): tuple(field.name for field in subject.layer.result_fields),
    }
    columns = {
        title: [column for name in names if (column := subject.spelled(name))]
        for title, names in of_schema.items()
    }
    placed = {column for names in columns.values() for column in names}
    columns[msg("More")].append(subject.key)
    columns[msg("Your fields")] = [name for name in (*subject.fields, *subject.own) if name not in placed]
    parts = [_part(subject.say(title), names, OUR_TAB) for title, names in columns.items() if names]
    parts.append(_part(subject.say(_COMMA_WARNING), [], NO_PLUGIN_NOTE))
    return element("editorlayout", "tablayout") + element("attributeEditorForm", *parts)


def _part(title: str, columns: list[str], mark: str) -> str:
    """A tab. With no columns, it is a line of text below the tabs."""
    return element(
        "attributeEditorContainer",
        *(element("attributeEditorField", name=name, index=-1, showLabel=True) for name in columns),
        name=title,
        groupBox=not columns,
        columnCount=1,
        showLabel=True,
        visibilityExpressionEnabled=False,
        visibilityExpression=mark,
    )
