"""`qeccat distance`."""

import textwrap
from argparse import ArgumentParser, Namespace

import qeccat_core as qc
from qeccat_distance.bounds import DEFAULT_SECONDS, ERRORS, METHODS, Bounds, distance, usual_errors


def add_search_arguments(parser: ArgumentParser) -> None:
    """The options that `distance_from_arguments` reads."""
    parser.add_argument(
        "--errors",
        type=str.lower,
        choices=list(ERRORS),
        help="x is bit flips and z phase flips (default: z for a phase-flip code, else any)",
    )
    parser.add_argument(
        "--seconds",
        metavar="S",
        type=float,
        default=DEFAULT_SECONDS,
        help="stop the search after this long (default: %(default)g)",
    )
    parser.add_argument(
        "--method",
        metavar="M",
        action="append",
        choices=METHODS,
        help=f"use only this; may be repeated: {', '.join(METHODS)} (default: all but integer-program)",
    )
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="of the random search (default: 0)")


def distance_from_arguments(code: qc.StabilizerCode, arguments: Namespace) -> Bounds:
    """Search as the options say, showing progress on a terminal."""
    with qc.terminal.progress() as display:
        task = display.add_task("finding logical operators", total=None)

        def show(bounds: Bounds) -> None:
            text = f"{bounds.lower} <= d <= {bounds.upper}"
            display.update(task, description=text, completed=bounds.lower, total=bounds.upper)

        options = {"errors": arguments.errors, "seconds": arguments.seconds, "seed": arguments.seed}
        return distance(code, methods=arguments.method, progress=show, **options)


class DistanceCommand:
    """Find a code's distance, or a proved lower and a witnessed upper bound."""

    def add_arguments(self, parser: ArgumentParser) -> None:
        qc.add_component_arguments(parser)
        add_search_arguments(parser)
        parser.add_argument("--json", action="store_true", help="print JSON")

    def run(self, arguments: Namespace) -> None:
        configured = qc.component_from_arguments(arguments)
        code = configured.built
        bounds = distance_from_arguments(code, arguments)
        notes = _notes(code, bounds)
        if arguments.json:
            about = {"code": configured.table, "n": code.n, "k": code.k}
            print(qc.to_json(about | bounds.as_dict() | {"notes": notes}), end="")
            return
        witness = " ".join(f"{p}{q}" for p, q in zip(bounds.witness_paulis, bounds.witness, strict=True))
        print(f"{configured.name}: n = {code.n}, k = {code.k}, {bounds}")
        print(f"  lower bound  {bounds.lower}, proved by {bounds.lower_method}")
        print(f"  upper bound  {bounds.upper}, found by {bounds.upper_method}")
        print(textwrap.fill(witness, 79, initial_indent="  witness      ", subsequent_indent=" " * 15))
        for note in notes:
            print(textwrap.fill(note, 79))


def _notes(code: qc.StabilizerCode, bounds: Bounds) -> list[str]:
    notes = []
    if code.is_phase_flip and bounds.errors == "z":
        notes.append("This is a phase-flip code: its distance against bit flips is 1.")
    elif code.is_phase_flip:
        notes.append("This is a phase-flip code: --errors z gives its distance against phase flips.")
    if not bounds.exact:
        notes.append(
            "The distance is not known: it lies between the bounds, which more --seconds may narrow."
        )
    if (stated := code.distance) is not None and bounds.errors == usual_errors(code):
        claim = f"The family states a distance of {'at most ' * code.distance_is_bound}{stated}"
        if stated < bounds.lower or (stated > bounds.upper and not code.distance_is_bound):
            notes.append(f"{claim}, which these bounds refute.")
        elif stated > bounds.upper:
            notes.append(f"{claim}; the witness improves on that.")
        elif not bounds.exact:
            notes.append(f"{claim}; the bounds do not rely on that.")
    return notes
