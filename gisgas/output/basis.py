"""The account of the run that a study rests on."""

from collections.abc import Mapping
from typing import Any

from ..model.answer import for_terminal
from ..model.text import Text, msg
from ..model.values import format_value


def describe_basis(basis: Mapping[str, Any], *, is_written: bool = True) -> list[Text]:
    """Which run it is, and each setting that is not the project's own. `basis` is that key of a summary.

    `is_written` is false for an answer that leaves the file as it is.
    """
    answer = [Text(""), _of_the_run(basis)]
    if is_written and basis["run"] in ("recalculated", "renewed"):
        answer.append(msg("The new results replace the stored ones."))
    if (of_run := basis.get("run_scenario")) != basis.get("scenario"):
        answer.append(_of_another_scenario(of_run))
    if settings := basis["run_settings"]:
        if basis["run"] == "renewed":
            text = msg(
                "It keeps these settings, which are not the project's own: {settings}. "
                "A plain `gisgas run` drops them.",
                settings=setting_pairs(settings),
            )
            plain = msg(
                "It keeps these settings, which are not the project's own: {settings}. "
                "A plain calculation drops them.",
                settings=setting_pairs(settings),
            )
            text = for_terminal(text, elsewhere=plain)
        else:
            text = msg("Settings taken from that run: {settings}.", settings=setting_pairs(settings))
        answer.append(text)
    if basis["resized"]:
        answer.append(msg("For this answer only, every size was chosen anew. Those sizes are not stored."))
    if settings := basis["study_settings"]:
        if basis["resized"]:
            text = msg("For this answer only: {settings}.", settings=setting_pairs(settings))
        else:
            text = msg(
                "For this answer only: {settings}. The run keeps its own settings and sizes. "
                "To choose sizes with these settings, calculate with them first.",
                settings=setting_pairs(settings),
            )
        answer.append(text)
    if count := basis.get("warnings"):
        text = msg(
            "Warnings of that run, which may bear on this answer: {count}. Read them with `gisgas check`.",
            count=count,
        )
        plain = msg("Warnings of that run, which may bear on this answer: {count}.", count=count)
        answer.append(for_terminal(text, elsewhere=plain))
    return answer


def describe_scenario(summary: Mapping[str, Any]) -> list[Text]:
    """The scenario that a run or a basis is in, if any."""
    name = summary.get("scenario")
    return [msg('Calculated in the scenario "{name}".', name=name)] if name else []


def _of_another_scenario(name: str | None) -> Text:
    if name is None:
        return msg("That run is of the project as it stands, and the layers of results still show it.")
    return msg(
        'That run is in the scenario "{name}", and the layers of results still show it. This answer is not.',
        name=name,
    )


def _of_the_run(basis: Mapping[str, Any]) -> Text:
    if basis["run"] == "new":
        return msg("The project was calculated for this answer.")
    if basis["run"] == "renewed":
        return msg(
            "The stored run did not fit the project any more, so it was calculated anew "
            "with the typed sizes, and any empty sizes were chosen anew."
        )
    if basis["run"] == "recalculated":
        return msg(
            "The stored run is not what this version of gisgas calculates, so it was calculated again "
            "with the same sizes. Its pressures changed by up to {change:.4f} kPa.",
            change=basis["change_kpa"],
        )
    if basis["resized"]:
        return msg("The stored run stays as it is.")
    return msg("The answer rests on the stored run, with its sizes.")


def setting_pairs(settings: Mapping[str, Any]) -> list[str]:
    """Each setting as `--set` takes it."""
    return [f"{key}={format_value(value)}" for key, value in settings.items()]
