"""The answer of `connect`, for the terminal and for QGIS."""

from ..model.answer import Answer, for_terminal, name_cells, titled
from ..model.errors import place
from ..model.terms import MATERIALS, TIERS
from ..model.text import Text, msg
from ..model.topics.operations import LIMITS, PICTURES
from ..model.units import KPA, MM, M
from .study_rows import GAP, Blocks, Summary, describe_limit, in_picture, listing, named_rows


def describe_connection(summary: Summary) -> Answer:
    asked = {
        "flow": summary["flow_m3h"],
        "pipe": place("pipes", summary["pipe_fid"], summary["pipe_name"]),
        "tier": TIERS[summary["tier"]],
    }
    if summary["fits"]:
        answer: Blocks = [msg("Yes: {flow} m³/h can be connected to {pipe} ({tier}).", **asked)]
    else:
        answer = [msg("No: {flow} m³/h cannot be connected to {pipe} ({tier}).", **asked)]
    answer += map(_passed_over, summary["passed_over"])
    if summary["pipe_closed"]:
        return [*answer, msg("That pipe is closed. Open it, or choose another.")]
    if summary["before_kpa"] is None:
        return [*answer, msg("No gas reaches that pipe. Open what is closed on the way, or choose another.")]
    answer += _pictures(summary)
    pressures = {"before": summary["before_kpa"], "after": summary["tap_kpa"]}
    answer.append(msg("Pressure at the tap: {before:.3f} kPa before, {after:.3f} kPa after.", **pressures))
    answer += _service_line(summary)
    if summary["required_kpa"] is not None:
        answer.append(msg("Required there: {pressure:.3f} kPa.", pressure=summary["required_kpa"]))
    answer += _velocities(summary["velocities"])
    if summary["spare_m3h"] is None:
        answer.append(msg("Nothing in the project limits the load there."))
    else:
        limit = {key: summary[f"spare_limit_{key}"] for key in ("layer", "feature")}
        binding = describe_limit({**limit, "limit": summary["spare_limit"], "name": ""})
        answer.append(
            msg(
                "Spare capacity there: {flow:.1f} m³/h. What limits it: {limit}.",
                flow=summary["spare_m3h"],
                limit=in_picture(binding, summary["spare_picture"], summary),
            )
        )
    if summary["broken"]:
        answer.append(msg("A limit is broken: {limit}.", limit=describe_limit(summary["broken"][0])))
    if summary["broken_before"]:
        answer.append(msg("A limit is broken already, and any new load there makes it worse."))
    header = [
        msg("Who"),
        titled(msg("Before"), KPA),
        titled(msg("After"), KPA),
        titled(msg("Required"), KPA),
        msg("Limit broken"),
    ]
    rows = [
        (who, r["before_kpa"], r["after_kpa"], r["required_kpa"], _broken(r))
        for who, r in zip(named_rows(summary["affected"]), summary["affected"], strict=True)
    ]
    answer += [] if summary["fits"] else _replacement(summary["replacement"])
    return answer + listing(msg("Affected"), header, rows, ["", ".3f", ".3f", ".3f", ""])


def _passed_over(row: Summary) -> Text:
    reasons = {
        "service_pipe": msg("it is a service pipe"),
        "closed": msg("it is closed"),
        "no_gas": msg("no gas reaches it there"),
        "tier": msg("its tier is not that of the nearest pipe"),
    }
    values = {
        "pipe": place("pipes", row["pipe_fid"], row["name"]),
        "distance": row["distance_m"],
        "reason": reasons[row["reason"]],
    }
    text = msg(
        "A nearer pipe was passed over: {pipe}, {distance:.0f} m away, because {reason}. "
        "To ask about that pipe, add --pipe {fid}.",
        fid=str(row["pipe_fid"]),
        **values,
    )
    plain = msg("A nearer pipe was passed over: {pipe}, {distance:.0f} m away, because {reason}.", **values)
    return for_terminal(text, elsewhere=plain)


def _pictures(summary: Summary) -> Blocks:
    """The answer in each picture of the load, where there is more than one."""
    if len(summary["pictures"]) < 2:
        return []
    blocks: Blocks = []
    for row in summary["pictures"]:
        values = {"picture": PICTURES[row["picture"]], "pressure": row["tap_kpa"]}
        if row["fits"]:
            blocks.append(msg("Judged {picture}, it holds, with {pressure:.3f} kPa at the tap.", **values))
        else:
            blocks.append(msg("Judged {picture}, it fails, with {pressure:.3f} kPa at the tap.", **values))
    return [*blocks, msg("The figures below are those {picture}.", picture=PICTURES[summary["picture"]])]


def _service_line(summary: Summary) -> Blocks:
    line = summary["service_line"]
    if line is None:
        far = msg(
            "The pipe is {distance:.0f} m away. The loss in a service pipe is not counted.",
            distance=summary["distance_m"],
        )
        return [far] if summary["is_far"] else []
    blocks: Blocks = [
        msg(
            "Service line: {length:.0f} m of {size} ({material}), at {velocity:.1f} m/s.",
            length=line["length_m"],
            size=line["size"],
            material=MATERIALS[line["material"]],
            velocity=line["velocity_ms"],
        )
    ]
    if line["drop_pa"] is not None:
        figures = {"loss": line["drop_pa"] / 1000, "pressure": summary["after_kpa"]}
        blocks.append(msg("It loses {loss:.3f} kPa, and leaves the customer {pressure:.3f} kPa.", **figures))
    if not line["holds"] and not summary["broken"]:
        blocks.append(
            msg("No size of the service line keeps both the customer's pressure and the velocity limit.")
        )
    return blocks


def _velocities(velocities: Summary) -> Blocks:
    """That of the tapped pipe, and of any other that the new load takes nearer to its limit."""
    blocks: Blocks = []
    by_pipe = {row["pipe_fid"]: row for row in (velocities["tap"], velocities["fastest"]) if row}
    for row in by_pipe.values():
        values = {
            "pipe": place("pipes", row["pipe_fid"], row["name"]),
            "before": row["before_ms"],
            "after": row["after_ms"],
        }
        text = msg("Velocity in {pipe}: {before:.1f} m/s before, {after:.1f} m/s after.", **values)
        if row["after_ms"] > row["limit_ms"]:
            text = msg(
                "{velocity} Warning: that is above the limit of {limit} m/s.",
                velocity=text,
                limit=row["limit_ms"],
            )
        blocks.append(text)
    return blocks


def _replacement(remedy: Summary | None) -> Blocks:
    if remedy is None:
        return [
            GAP,
            msg("No wider pipes make it a yes. It takes a larger regulator, a higher tier or a new feed."),
        ]
    header = [msg("Pipe"), titled(msg("Length"), M), titled(msg("Size"), MM), titled(msg("New size"), MM)]
    names = name_cells(("pipes", row["pipe_fid"], row["name"]) for row in remedy["pipes"])
    rows = [
        (name, row["length_m"], row["size"] or row["inner_mm"], row["new_size"])
        for name, row in zip(names, remedy["pipes"], strict=True)
    ]
    cost = msg("Cost: {cost:.0f}.", cost=remedy["cost"])
    if not remedy["priced"]:
        cost = msg("With no price list, the cost is bore × length: {cost:.0f} mm·m.", cost=remedy["cost"])
    outcome = msg(
        "With these {length:.0f} m replaced the answer is yes, at {pressure:.3f} kPa.",
        length=remedy["length_m"],
        pressure=remedy["after_kpa"],
    )
    return [*listing(msg("Pipes to replace"), header, rows, ["", ".0f", "", ""]), GAP, outcome, cost]


def _broken(row: Summary) -> Text | None:
    return None if row["limit"] == "none" else LIMITS[row["limit"]]
