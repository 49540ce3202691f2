"""The sections on how the network runs: how full it is, its delays, and what failures would do."""

from son_meta.overlay.designs.circuits import by_link, fullness, in_words, room
from son_meta.overlay.designs.failures import Failure
from son_meta.overlay.report.document import NEARLY_FULL, Cell, Column, Section, Table
from son_meta.overlay.report.numbers import spelt
from son_meta.overlay.report.subject import Subject
from son_meta.wording import counted, fraction

_WORST_DELAYS, _SHOWN_DELAYS = 500, 8


def how_full(subject: Subject) -> Section:
    design = subject.design
    links = [
        (kind.title(), a, b, " + ".join(map(in_words, group)), room(group), full * total, full)
        for (kind, a, b), group in by_link(design.circuits).items()
        if (full := fullness(group)) is not None and (total := room(group)) is not None
    ]
    links.sort(key=lambda row: -row[-1])
    columns = [*map(Column, ("Link", "From", "To", "Circuits")), subject.traffic("Room")]
    columns += [subject.traffic("In use"), Column("Full", "share", warns=True)]
    way = "A link's use is that of its busier direction"
    way += ", or of both on transport." if design.instance.shared_circuits else "."
    circuits = Table("Circuits", "Circuits, the fullest first", columns, links, way)

    shares = {u.provider: u.load / u.capacity for u in design.providers if u.capacity and u.load}
    rows = [
        (
            u.provider,
            len(u.endsystems),
            u.relayed or None,
            u.load,
            u.capacity,
            shares.get(u.provider),
        )
        for u in sorted(
            design.providers, key=lambda u: (-shares.get(u.provider, 0), -u.load, -u.relayed)
        )
    ]
    columns = [Column("Provider"), Column("Sites", "count"), subject.traffic("Passing through")]
    columns += [
        subject.traffic("Sent by its sites"),
        subject.traffic("Capacity"),
        Column("Full", "share", warns=True),
    ]
    caption = "A capacity limits what a provider's own sites send." if shares else ""
    providers = Table("Providers", "Providers", columns, rows, caption)

    sentences = []
    if links:
        tight = sum(row[-1] >= NEARLY_FULL for row in links)
        sentences.append(
            f"Of {counted(len(links), 'link')} with circuits, {f'{tight:,}' if tight else 'none'} "
            f"{'is' if tight < 2 else 'are'} {NEARLY_FULL:.0%} full or more."
        )
    elif design.metered:
        sentences.append("Bandwidth is bought by the unit, so no link can fill up.")
    if shares:
        fullest = max(shares, key=shares.__getitem__)
        sentences.append(f"The fullest provider is {fullest}, at {fraction(shares[fullest])}.")
    else:
        sentences.append("No provider that sends traffic has a limit on its capacity.")
    return Section("How full it is", [" ".join(sentences)], [circuits, providers])


def worst_delays(subject: Subject) -> Section | None:
    design = subject.design
    if not (worst := design.worst_delays(_WORST_DELAYS)):
        return None
    routes = {(route[0], route[-1]): route for route in design.routes or ()}
    rows: list[list[Cell]] = []
    for source, target, bandwidth, delay, limit in worst:
        ends = design.assignment[source], design.assignment[target]
        share = delay / limit if limit and delay is not None else None
        through = " › ".join(routes.get(ends, ends[:1]))
        rows.append([source, target, through, bandwidth, delay, limit, share])
    columns = [*map(Column, ("From", "To", "Through")), subject.traffic("Traffic")]
    columns += [
        Column("Delay", "amount", "ms"),
        Column("Limit", "amount", "ms"),
        Column("Of the limit", "share", warns=True),
    ]
    longest, limited = design.longest_delay, worst[0].limit is not None
    lead = "Some delays are not known."
    if longest is not None:
        lead = f"The longest delay is {spelt(longest, 'amount')} ms, one way."
    lead += " All traffic with a limit keeps it." if limited else " No limit was set."
    order = "nearest its limit" if limited else "slowest"
    demands = design.instance.demand.nnz
    caption = f"Only the worst {len(rows):,} of {demands:,} are listed." * (len(rows) < demands)
    table = Table(
        "Delays", f"Traffic, the {order} first", columns, rows, caption, shown=_SHOWN_DELAYS
    )
    return Section("The worst delays", [lead], [table])


def if_something_fails(subject: Subject) -> Section | None:
    if not (total := float(subject.design.instance.demand.sum())):
        return None
    tables, sentences = [], []
    for kind, noun, ends in (
        ("provider", "provider", ["Provider"]),
        ("transport", "link", ["Between", "And"]),
    ):
        failures = [failure for failure in subject.failures if failure.kind == kind]
        columns = [*map(Column, ends), subject.traffic("Interrupted")]
        columns += [
            subject.traffic("With no other path"),
            Column("No path, of all traffic", "share"),
        ]
        rows: list[list[Cell]] = [
            [*f.providers, f.interrupted, f.cut_off, f.cut_off / total] for f in failures
        ]
        title = f"If one {'transport link' if kind == 'transport' else noun} fails"
        tables.append(Table(f"{noun.title()} failures", title, columns, rows))
        sentences += [_worst_failure(failures, total)] if failures else []
    meaning = (
        "Traffic is interrupted if its route uses what failed. It has another path if the links "
        "bought still join its ends, whether or not they have room for it or keep its delay "
        "limit. A site has one provider, so it is cut off when that fails."
    )
    lead = f"All traffic comes to {subject.bandwidth(total)}. {' '.join(sentences)}"
    return Section("If something fails", [lead, meaning], tables)


def _worst_failure(failures: list[Failure], total: float) -> str:
    worst = failures[0]
    share = fraction(worst.cut_off / total)
    if worst.kind == "provider":
        return f"The worst provider to lose is {worst.providers[0]}: {share} would have no path."
    if not worst.cut_off:
        return "If any one transport link fails, all its traffic has another path."
    alone = sum(failure.cut_off > 0 for failure in failures)
    return (
        f"For {alone:,} of {counted(len(failures), 'transport link')} there is no way round. The "
        f"worst to lose is between {' and '.join(worst.providers)}: {share} would have no path."
    )
